"""What a calculation has to say of each row, besides its figures."""

from dataclasses import dataclass, field

import numpy as np

Masks = dict[str, np.ndarray]


@dataclass
class Remarks:
    """Texts, each with the rows that it holds for. A doubt could change a decision, and a gap stops it."""

    assumed: Masks = field(default_factory=dict)
    doubts: Masks = field(default_factory=dict)
    gaps: Masks = field(default_factory=dict)


def any_of(masks: Masks) -> np.ndarray:
    return np.logical_or.reduce(list(masks.values()))


def only(masks: Masks, rows: np.ndarray) -> Masks:
    return {text: mask & rows for text, mask in masks.items()}
