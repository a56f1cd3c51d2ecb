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
