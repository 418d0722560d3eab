"""Training the arrest detector."""
