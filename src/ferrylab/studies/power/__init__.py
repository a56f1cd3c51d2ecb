"""Installed power and EEXI of a fleet. ``study`` is the entry."""
