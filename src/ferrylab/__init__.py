"""Power, squat, seakeeping and hull studies for early ferry design."""

from ferrylab.released.finder import install as _serve_released_paths

__version__ = "0.1.0"

_serve_released_paths()
