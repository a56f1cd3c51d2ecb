"""The IMO's efficiency indices."""
