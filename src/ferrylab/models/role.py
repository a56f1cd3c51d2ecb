"""The part that a model plays in a comparison."""

from typing import Literal

Role = Literal["family", "baseline", "reference"]  # a reference is shown, but never champion
