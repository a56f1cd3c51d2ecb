"""General optimisers that the families and the hull search share."""
