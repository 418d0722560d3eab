"""The link between a cart and the central archive of its department."""
