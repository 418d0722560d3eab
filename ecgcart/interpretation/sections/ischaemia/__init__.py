"""Infarction, injury and changes of ST and T."""
