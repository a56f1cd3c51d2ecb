"""Power, squat, seakeeping and hull studies for early ferry design."""

__version__ = "0.1.0"
