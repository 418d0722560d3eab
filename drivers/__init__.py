"""Serial front ends, their emulators and the acquisition thread."""
