"""The page on which one ECG is read, edited and confirmed."""
