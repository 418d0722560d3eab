"""The set-up screen, one module for each page."""
