"""Feed-forward networks trained by Levenberg-Marquardt. ``regressor`` is the entry."""
