"""Last stage: the derived vectorcardiogram and its normal ranges."""
