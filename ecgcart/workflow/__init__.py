"""What acts on the archive: filing, over-reading, importing, backup and restore."""
