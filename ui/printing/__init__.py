"""Previewing, saving and printing reports. All three take the same PDF, so screen and paper cannot differ."""
