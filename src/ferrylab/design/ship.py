"""One ship: what was stated, and what stands in for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from ferrylab.design.particulars import length_m, volume_m3
from ferrylab.io.table import SOURCE_FILE, SOURCE_ROW
from ferrylab.io.writing import records
from ferrylab.naval.constants import KNOT_M_S


@dataclass(frozen=True, kw_only=True)
class Ship:
    """A ship under the catalogue's names and units. None means neither stated nor assumed.

    ``stated`` holds every column that the user gave, and ``assumed`` those that ``particulars`` filled in.
    """

    lpp_m: float
    beam_m: float
    draught_m: float
    volume_m3: float
    speed_kn: float

    offsets: str | None = None
    offsets_draught_m: float | None = None
    demihull_beam_m: float | None = None
    form_factor: float = 0.0
    tank_model: str | None = None

    water_depth_m: float | None = None
    channel_width_m: float | None = None
    shallow_speed_kn: float | None = None

    stated: Mapping[str, Any] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, particulars: Mapping[str, Any]) -> "Ship":
        return ships_in(pd.DataFrame([particulars]))[0]

    @property
    def particulars(self) -> dict[str, Any]:
        return {**self.stated, **self.assumed}

    @property
    def block_coefficient(self) -> float:
        return self.volume_m3 / (self.lpp_m * self.beam_m * self.draught_m)

    @property
    def speed_m_s(self) -> float:
        return self.speed_kn * KNOT_M_S

    @property
    def place(self) -> str:
        """Where the ship was stated, for messages."""
        return f"{self.stated.get(SOURCE_FILE, 'concept')}, row {self.stated.get(SOURCE_ROW, 1)}"


def ships_in(table: pd.DataFrame) -> list[Ship]:
    """A ship for each row. Every row needs a length, a beam, a draught and a speed."""
    typed = {item.name for item in fields(Ship)}
    ships = []
    for stated, known in zip(known_values(table), known_values(completed(table)), strict=True):
        assumed = {name: value for name, value in known.items() if name not in stated}
        ships.append(
            Ship(**{name: known[name] for name in typed & set(known)}, stated=stated, assumed=assumed)
        )
    return ships


def completed(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a default for each particular that it leaves unsaid."""
    return table.assign(lpp_m=length_m(table), volume_m3=volume_m3(table))


def known_values(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{name: value for name, value in row.items() if value is not None} for row in records(table)]
