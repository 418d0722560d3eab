"""Entering and correcting patient data."""
