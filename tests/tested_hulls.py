"""Hulls whose motions or squat were measured."""

import numpy as np
import pandas as pd

from ferrylab.naval.hull.body import Hull
from ferrylab.sample import SAMPLE_DATA


def wigley3():
    along, up = np.linspace(-1, 1, 21)[:, None], np.linspace(0, 1, 9)
    half_breadth = 0.15 * (1 - (1 - up) ** 2) * (1 - along**2) * (1 + 0.2 * along**2)
    return Hull.from_offsets(1.5 * along, 0.1875 * up, half_breadth, 0.1875)


def hull_in(file, draught_m):
    """From a plain table of x, z and half-breadth, by its path or its name in the sample."""
    return Hull.from_offsets(*pd.read_csv(SAMPLE_DATA / file).to_numpy()[:, :3].T, draught_m)


def with_side_banks(runs):
    """The sample's squat runs, with the toe, slope and height of each named bank."""
    banks = {
        "I": (2.83, 0, np.nan),
        "II": (0.53, 5, np.nan),
        "III": (0.53, 5, 0.12),
        "IV": (0.53, 5, 0.15),
        "V": (0.53, 8, np.nan),
        "VI": (0.53, 8, 0.15),
        "VII": (2.23, 3, np.nan),
    }
    toe, slope, height = np.transpose([banks[name] for name in runs.bank])
    return runs.assign(side_bank_toe_m=toe, side_bank_slope=slope, side_bank_height_m=height)
