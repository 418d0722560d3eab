"""Small widgets that the cart and the review station share."""
