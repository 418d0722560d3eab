"""Serial comparison of an ECG with the same patient's earlier ones."""
