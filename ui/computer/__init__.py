"""What the cart needs of the computer itself: its battery, its memory, its loudspeaker, and its desktop."""
