"""Radial basis networks: ``regressor`` has a fixed size, and ``flexible`` grows and prunes."""
