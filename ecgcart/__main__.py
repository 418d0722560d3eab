"""`python -m ecgcart`, for a launcher that has no PATH to go by."""

from ecgcart.ui.cli.main import main

main()
