"""What is done to ECGs besides reading them: import, export, moving, deleting, backup and the archive's records."""
