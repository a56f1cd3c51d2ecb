"""Variants of a concept over ranges of its particulars. ``space`` is the entry."""
