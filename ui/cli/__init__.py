"""The command line, and the flags and output that its commands share."""
