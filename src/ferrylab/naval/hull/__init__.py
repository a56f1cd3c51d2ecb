"""Hull geometry. ``body`` is the entry."""
