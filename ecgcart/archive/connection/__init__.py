"""Reaching an archive's database: where it is, its password, and transactions on it."""
