"""The page on which ECGs are searched for and listed."""
