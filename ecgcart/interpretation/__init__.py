"""From measurements to statements with their reasons."""
