"""The built-in emulator, which speaks a device's own bytes through a real port."""
