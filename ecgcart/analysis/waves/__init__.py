"""Third stage: where the waves of the average beat begin and end."""
