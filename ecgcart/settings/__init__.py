"""What users choose, in sections, and the file that keeps it."""
