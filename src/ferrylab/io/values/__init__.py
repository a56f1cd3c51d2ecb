"""From cells to numbers and units."""
