"""Networks implanted in the rules."""
