"""The front panel: the screens that show what the cart is doing."""
