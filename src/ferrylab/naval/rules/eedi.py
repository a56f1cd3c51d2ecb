"""The Energy Efficiency Design Index that a new ro-ro passenger ship must meet, in g CO2/(t·nmi).

The attained index has the form of the EEXI. The lines are those of MEPC.301(72). Every function takes
numbers or arrays.
"""

from typing import Any

import numpy as np

from ferrylab.naval.rules.eexi import MIN_DWT_T

LATEST_PHASE = 3
REDUCTION_PCT = {1: 5.0, 2: 20.0, 3: 30.0}
REFERENCE_LINES = {1: "752.16·DWT^-0.381", **dict.fromkeys((2, 3), "902.59·min(DWT, 10,000)^-0.381")}

# The first year of each phase. Ro-ro passenger ships came under the rule in September of phase 1's.
_CONTRACT_YEARS = (2015, 2020, 2025)
_DELIVERY_YEARS = (2019, 2024, 2029)
BUILDING_YEARS = 2


def required_eedi(dwt_t: Any, phase: Any = LATEST_PHASE) -> Any:
    """The phase's line, less its reduction, which rises from nothing at 250 t to the whole at 1,000 t.

    NaN below 250 t, and for a phase other than 1, 2 or 3.
    """
    full = np.select(
        [np.equal(phase, number) for number in REDUCTION_PCT], list(REDUCTION_PCT.values()), np.nan
    )
    size = np.maximum(dwt_t, MIN_DWT_T)
    line = np.where(np.equal(phase, 1), 752.16 * size**-0.381, 902.59 * np.minimum(size, 10_000.0) ** -0.381)
    reduction = full / 100 * np.minimum((size - MIN_DWT_T) / 750, 1)
    return np.where(dwt_t >= MIN_DWT_T, (1 - reduction) * line, np.nan)[()]


def phase_by_dates(contract_year: Any, delivery_year: Any) -> Any:
    """The later of the phases that the two years give: 0 for a ship from before the rule, NaN with neither.

    From phase 2 on, a contract that is not given is taken to lie ``BUILDING_YEARS`` before the delivery.
    """

    def phase(year: Any, firsts: tuple[int, ...]) -> Any:
        return np.where(np.isnan(year), np.nan, np.searchsorted(firsts, year, side="right"))

    likely = phase(np.subtract(delivery_year, BUILDING_YEARS), _CONTRACT_YEARS)
    contract = np.where(np.isnan(contract_year) & (likely > 1), likely, phase(contract_year, _CONTRACT_YEARS))
    return np.fmax(contract, phase(delivery_year, _DELIVERY_YEARS))[()]
