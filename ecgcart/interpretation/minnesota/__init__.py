"""The Minnesota Code of the resting ECG (Prineas, Crow and Zhang, 2010), read from the average beat."""
