"""Naval architecture as plain functions. Names end in their unit."""
