"""First stage: from a raw recording to a clean strip, with the state of each lead."""
