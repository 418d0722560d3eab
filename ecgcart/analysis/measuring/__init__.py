"""Fourth stage: intervals, axes and the measurement matrix."""
