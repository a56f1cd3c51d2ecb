"""Heave, pitch and comfort in head seas. ``study`` is the entry."""
