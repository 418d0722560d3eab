"""The two ways in: the Qt application and the command line."""
