"""A synthetic campaign over the test matrix of Salmalian and Soleimani, whose measurements are not public."""

from itertools import product

import numpy as np
import pandas as pd

from ferrylab.design.squat import completed, passage_of
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW, Table
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.shallow_water.limits import METHODS
from ferrylab.naval.shallow_water.squat import icorels, romisch

_NAME = "synthetic campaign"
_RUNS = 82
_SCATTER = 0.03
# The paper's Tables 1 to 3: C_B, length, beam and draught.
_MODELS = ((0.70, 2.50, 0.310, 0.09), (0.75, 2.38, 0.323, 0.16))
_DEPTH_RATIOS = (1.05, 1.10, 1.15, 1.20)
_SLOWEST_M_S, _HIGHEST_FROUDE = 0.2, 0.6


def synthetic_campaign(seed: int = 0) -> Table:
    """82 runs of two models at four depths, from 0.2 m/s until the keel would touch or Fn_h reaches 0.6.

    Sinkage is the geometric mean of ICORELS and Römisch, so that no baseline is the truth, with 3 % scatter.
    """
    series = pd.DataFrame(
        [
            (f"Series 60, C_B {model[0]:.2f}", *model, ratio * model[3])
            for model, ratio in product(_MODELS, _DEPTH_RATIOS)
        ],
        columns=["hull", "block_coefficient", "lpp_m", "beam_m", "draught_m", "water_depth_m"],
    )
    touching = METHODS["icorels"].speed_limit_m_s(passage_of(completed(series)), 0.0)
    fastest = np.minimum(touching, _HIGHEST_FROUDE * unit_speed_m_s(series.water_depth_m.to_numpy()))
    reach = np.cumsum(fastest - _SLOWEST_M_S)
    counts = np.diff(np.round(_RUNS * reach / reach[-1]), prepend=0).astype(int)
    runs = series.loc[series.index.repeat(counts)].reset_index(drop=True)
    runs["speed_m_s"] = np.concatenate(
        [np.linspace(_SLOWEST_M_S, *end) for end in zip(fastest, counts, strict=True)]
    )
    passage = passage_of(completed(runs))
    scatter = np.random.default_rng(seed).lognormal(sigma=_SCATTER, size=_RUNS)
    runs["sinkage_m"] = np.sqrt(icorels(passage) * romisch(passage)) * scatter
    return Table(
        "squat", runs.assign(**{SOURCE_FILE: _NAME, SOURCE_ROW: runs.index + 1}), origins={_NAME: "synthetic"}
    )
