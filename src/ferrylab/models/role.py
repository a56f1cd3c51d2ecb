"""The part that a model plays in a comparison."""

from typing import Literal

# A reference is shown, but never champion. An average is the mean of other models of the comparison.
Role = Literal["family", "baseline", "reference", "average"]
