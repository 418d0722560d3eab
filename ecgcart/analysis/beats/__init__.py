"""Second stage: finding the beats, sorting them by shape, and averaging."""
