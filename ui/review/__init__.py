"""The review station: finding, viewing, over-reading and confirming stored ECGs."""
