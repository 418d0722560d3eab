"""Who is at the station: signing in, the lock, and the users of a lone cart."""
