"""The adaptive-network-based fuzzy inference system. ``regressor`` is the entry."""
