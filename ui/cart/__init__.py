"""What the cart is doing, and for whom. Nothing here knows Qt."""
