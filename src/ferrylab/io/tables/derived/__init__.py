"""Columns that a file gives only through others."""
