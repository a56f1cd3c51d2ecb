"""One ship: what was stated, what was measured from its hull, and what stands in for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ferrylab.design.particulars import first_known, n_hulls, numbers, stated_volume_m3, with_defaults
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.io.writing import plain
from ferrylab.naval.constants import KNOT_M_S


class Sea(NamedTuple):
    """One sea of a wave climate. The shares of a climate add up to 100; a height of 0 is calm water."""

    significant_height_m: float
    peak_period_s: float
    share_pct: float


@dataclass(frozen=True, kw_only=True)
class Ship:
    """A ship under the catalogue's names and units. None means neither stated nor assumed.

    ``stated`` holds every column that the user gave, ``measured`` those taken from a hull file, and
    ``assumed`` those that ``particulars`` filled in. ``beam_m`` and ``volume_m3`` are the whole ship's.
    The coefficients of form are those of one hull, on ``lwl_m``, and the centres count forward of its middle.
    """

    lpp_m: float
    beam_m: float
    draught_m: float
    volume_m3: float
    speed_kn: float
    n_hulls: int

    lwl_m: float
    midship_coefficient: float
    waterplane_coefficient: float
    lcb_pct: float
    lcf_pct: float
    bulb_area_m2: float
    bulb_centre_m: float
    transom_area_m2: float
    stern_shape: float

    appendage_area_m2: float
    appendage_factor: float
    n_screws: float
    propeller_diameter_m: float
    sea_margin_pct: float
    engine_margin_pct: float

    kg_m: float
    pitch_gyradius_m: float
    wave_climate: tuple[Sea, ...] = ()

    offsets: str | None = None
    offsets_draught_m: float | None = None
    demihull_beam_m: float | None = None
    form_factor: float = 0.0
    tank_model: str | None = None

    water_depth_m: float | None = None
    channel_width_m: float | None = None
    shallow_speed_kn: float | None = None

    stated: Mapping[str, Any] = field(default_factory=dict)
    measured: Mapping[str, float] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, particulars: Mapping[str, Any]) -> "Ship":
        return ships_in(pd.DataFrame([particulars]))[0]

    @property
    def particulars(self) -> dict[str, Any]:
        return {**self.stated, **self.measured, **self.assumed}

    @property
    def is_catamaran(self) -> bool:
        return self.n_hulls == 2

    @property
    def hull_beam_m(self) -> float:
        """The beam of one hull."""
        return self.demihull_beam_m or self.beam_m

    @property
    def hull_volume_m3(self) -> float:
        """The volume of one hull."""
        return self.volume_m3 / 2 if self.is_catamaran else self.volume_m3

    @property
    def spacing_m(self) -> float:
        """Between the centre planes of a catamaran's hulls, and 0 for any other ship."""
        return self.beam_m - self.hull_beam_m

    @property
    def prismatic_coefficient(self) -> float:
        section = self.midship_coefficient * self.hull_beam_m * self.draught_m
        return self.hull_volume_m3 / (section * self.lwl_m)

    @property
    def block_coefficient(self) -> float:
        """On Lpp and the overall beam, as a fleet table states it."""
        return self.volume_m3 / (self.lpp_m * self.beam_m * self.draught_m)

    @property
    def speed_m_s(self) -> float:
        return self.speed_kn * KNOT_M_S

    @property
    def place(self) -> str:
        """Where the ship was stated, for messages."""
        return f"{self.stated.get(SOURCE_FILE, 'concept')}, row {self.stated.get(SOURCE_ROW, 1)}"


def ships_in(table: pd.DataFrame, measured: pd.DataFrame | None = None) -> list[Ship]:
    """A ship for each row. Every row needs a length, a beam, a draught and a speed.

    ``measured`` has the same index, and holds what hull files say. A stated value comes before it.
    """
    typed = {item.name for item in fields(Ship)} - {"n_hulls"}
    found = with_measured(table, measured)
    rows = zip(*map(known_values, (table, found, completed(found))), n_hulls(found), strict=True)
    ships = []
    for stated, given, known, hulls in rows:
        values = {name: known[name] for name in typed & set(known)}
        values["wave_climate"] = tuple(Sea(**sea) for sea in known.get("wave_climate", ()))
        ships.append(
            Ship(
                **values,
                n_hulls=int(hulls),
                stated=stated,
                measured={name: value for name, value in given.items() if name not in stated},
                assumed={name: value for name, value in known.items() if name not in given},
            )
        )
    return ships


def with_measured(table: pd.DataFrame, measured: pd.DataFrame | None) -> pd.DataFrame:
    """The table with what hull files say, where it says nothing itself."""
    if measured is None or measured.empty:
        return table
    measured = measured.reindex(table.index)
    if "volume_m3" in measured:
        measured["volume_m3"] = measured["volume_m3"].where(pd.isna(stated_volume_m3(table)))
    return table.assign(**{name: first_known(numbers(table, name), measured[name]) for name in measured})


def completed(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a default for each particular that it leaves unsaid."""
    return with_defaults(table)


def known_values(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{name: value for name, value in row.items() if value is not None} for row in rows_of(table)]


def rows_of(table: pd.DataFrame) -> list[dict[str, Any]]:
    """As ``io.writing.records``, at a tenth of its cost on a short and wide table."""
    cells, names = table.to_numpy(dtype=object), table.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in plain(np.where(pd.isna(cells), None, cells))]
