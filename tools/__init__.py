"""Programs for developers: training, validation, benchmarks and pictures."""
