"""Squat and speed limits in shallow water and canals."""
