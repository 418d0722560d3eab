"""Keeping the translations in step with the program."""
