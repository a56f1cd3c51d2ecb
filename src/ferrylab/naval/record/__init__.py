"""Reducing a towing-tank record. ``reduction`` is the entry."""
