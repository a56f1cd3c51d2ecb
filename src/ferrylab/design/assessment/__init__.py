"""New concepts through every study. ``concepts`` is the entry."""
