"""What the cart needs of the computer itself: its battery, its loudspeaker, and its desktop."""
