"""Before any beat is trusted: what the ventricles are doing at each moment, from the signal itself."""
