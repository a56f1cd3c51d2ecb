"""Choosing among models and stating how far to trust one. ``comparison`` is the entry."""
