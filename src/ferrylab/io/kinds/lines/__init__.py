"""A hull's lines, from a grid, points or a mesh. ``io.kinds.offsets`` is the entry."""
