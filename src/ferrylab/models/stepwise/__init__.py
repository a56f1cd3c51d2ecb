"""Stepwise polynomial regression. ``regressor`` is the entry."""
