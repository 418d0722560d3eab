"""Stored ECGs, in SQLite on one cart or in PostgreSQL for a department. `store.open_archive` is the way in."""
