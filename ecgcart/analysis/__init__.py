"""From a raw recording to beats, an average beat and measurements."""
