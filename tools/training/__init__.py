"""Training the networks on PTB-XL."""
