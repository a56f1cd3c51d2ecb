"""Polynomial networks by the group method of data handling. ``regressor`` is the entry."""
