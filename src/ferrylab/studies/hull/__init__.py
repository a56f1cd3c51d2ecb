"""Resistance, its surrogates and the form of least resistance. ``study`` is the entry."""
