"""The front panel: what the cart is doing, and the screens that show it."""
