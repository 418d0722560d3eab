"""Enlargement of the atria and hypertrophy of the ventricles."""
