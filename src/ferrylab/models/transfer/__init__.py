"""Transfer functions of heave and pitch. ``fit`` is the entry."""
