"""Reading and writing ECG files. `files` is the way in."""
