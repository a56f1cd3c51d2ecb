"""Raw tank records as rows of the studies' tables. ``tables`` is the entry."""
