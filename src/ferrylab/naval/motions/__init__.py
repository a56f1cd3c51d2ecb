"""Waves, the motions that they cause, and what passengers feel."""
