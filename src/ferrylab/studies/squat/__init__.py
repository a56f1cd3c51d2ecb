"""Squat from tank runs and by formula. ``study`` is the entry."""
