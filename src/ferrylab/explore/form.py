"""The fields of the page for one concept, and the concept that their values describe."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ferrylab.design.assessment.terms import as_sentence, term_of, without_names
from ferrylab.design.sweep.variants import LENGTHS, SIZES, following_lengths
from ferrylab.errors import InputError
from ferrylab.explore.stated import read_mappings, stated_in
from ferrylab.io.catalogue.column import Column
from ferrylab.io.kinds.concepts import CONCEPT
from ferrylab.io.table import SOURCE_ROW, Table

# These name files or a workspace's data, so they stay as the concept's own file gave them.
FIXED = ("offsets", "tank_resistance", "trials", "wave_climate", "tank_model")
_COLUMNS = {column.name: column for column in CONCEPT.columns}
_REQUIRED = {name for names in CONCEPT.required for name in names}
_GROUPS = {
    "Main particulars": ("lpp_m", "beam_m", "draught_m", "block_coefficient", "speed_kn", "dwt_t", "gt"),
    "Engines and rule": (
        *("main_power_kw", "v_ref_kn", "fuel", "eedi_phase", "sea_margin_pct", "engine_margin_pct"),
    ),
    "Shallow water": ("water_depth_m", "shallow_speed_kn", "channel_width_m", "required_clearance_m"),
    "Hull form": (
        *("hull_type", "demihull_beam_m", "midship_coefficient", "waterplane_coefficient", "lcb_pct"),
        *("lcf_pct", "bulb_area_m2", "transom_area_m2", "propeller_diameter_m", "kg_m"),
    ),
}
_SUGGESTED = {
    "fuel": ("hfo", "diesel", "lng", "methanol"),
    "hull_type": ("monohull", "catamaran", "double-ended"),
}
# A slider spans these, or else this share either side of its first value.
_SPANS = {
    "sea_margin_pct": (0, 50),
    "engine_margin_pct": (0, 40),
    "midship_coefficient": (0.6, 1),
    "waterplane_coefficient": (0.6, 0.98),
    "lcb_pct": (-8, 4),
    "lcf_pct": (-12, 2),
}
_SHARES = {"dwt_t": 0.7, "gt": 0.7, "main_power_kw": 0.7, "bulb_area_m2": 1, "transom_area_m2": 1}
_SHARES |= {"shallow_speed_kn": 0.8, "water_depth_m": 0.6, "required_clearance_m": 1}
_USUAL_SHARE = 0.35


class FieldError(InputError):
    """Bad input, with a message for each field at fault. That under "" belongs to none."""

    def __init__(self, messages: Mapping[str, str]) -> None:
        super().__init__(" ".join(messages.values()))
        self.messages = dict(messages)


@dataclass(frozen=True)
class Form:
    """The concept in one ``row`` of a table. Only its ``names`` can be changed."""

    table: Table
    row: int

    @cached_property
    def stated(self) -> dict[str, Any]:
        """With the text of any cell that could not be read."""
        line = self._concept[SOURCE_ROW].item()
        unread = {p.column: p.value for p in self.table.problems if p.row == line and p.column and p.value}
        return unread | stated_in(self._concept)

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """One length and one measure of size lead, whichever the concept states."""
        leading = {
            usual: next((name for name in rivals if name in self.stated), usual)
            for usual, rivals in (("lpp_m", LENGTHS[:2]), ("block_coefficient", SIZES))
        }
        groups = {title: [leading.get(name, name) for name in names] for title, names in _GROUPS.items()}
        placed = {"name", *FIXED, *LENGTHS, *SIZES, *(name for names in groups.values() for name in names)}
        others = [name for name in self.stated if name in _COLUMNS and name not in placed]
        return groups | {"Name and the rest" if others else "Name": ["name", *others]}

    @property
    def names(self) -> list[str]:
        return [name for names in self.groups.values() for name in names]

    @property
    def values(self) -> dict[str, str]:
        return {name: _as_text(self.stated.get(name, "")) for name in self.names}

    def described(self, assumed: Mapping[str, float]) -> dict[str, Any]:
        """What the page builds its fields from. ``assumed`` places the sliders of those that are empty."""
        known, values = {**assumed, **self.stated}, self.values
        if isinstance(draught := known.get("draught_m"), int | float):
            known = {"water_depth_m": 2 * draught, "required_clearance_m": 0.2 * draught} | known
        groups = [
            {"title": title, "fields": [_field(_COLUMNS[n], values[n], known.get(n)) for n in names]}
            for title, names in self.groups.items()
        ]
        return {"groups": groups, "kept": self._kept()}

    def read(self, values: Mapping[str, str]) -> Table:
        """The concept with these texts in its fields. An empty one is left unsaid."""
        if foreign := [name for name in values if name not in self.names]:
            raise FieldError({"": f"The page has no field {foreign[0]!r}. Set that in the concept's file."})
        texts = {name: text.strip() for name, text in (self.values | dict(values)).items()}
        if missing := [name for name in texts if name in _REQUIRED and not texts[name]]:
            raise FieldError(dict.fromkeys(missing, "This is needed."))
        ordered = {name: texts[name] for name in ("name", *texts) if texts[name]}
        table = read_mappings([{name: _with_point(name, text) for name, text in ordered.items()}])
        faults = {p.column: _fault(texts.get(p.column, p.value), p.problem) for p in table.problems}
        faults |= {
            n: "Give a number, or leave it empty." for n in ordered if _is_void(table, n) and n not in faults
        }
        if faults:
            raise FieldError({name: as_sentence(without_names(text)) for name, text in faults.items()})
        kept = {name: [self.stated[name]] for name in FIXED if name in self.stated}
        lengths = following_lengths(self._concept, table.frame, self.names)
        return replace(table, frame=table.frame.assign(**lengths, **kept))

    @property
    def _concept(self) -> pd.DataFrame:
        return self.table.frame.iloc[[self.row]]

    def _kept(self) -> list[str]:
        """What the concept states that has no field."""
        unshown = [name for name in self.stated if name not in self.names]
        lines = [f"{term_of(name)[0]} changes with the length" for name in unshown if name in LENGTHS]
        lines += [f"{term_of(n)[0]} is not used, as the size is stated twice" for n in unshown if n in SIZES]
        for name in FIXED:
            if value := self.stated.get(name):
                lines.append(f"{term_of(name)[0]}: {value if isinstance(value, str) else 'as in the file'}")
        return [as_sentence(line) for line in lines]


def _fault(typed: str, problem: str) -> str:
    return f"“{typed}” {problem}" if typed[:1].isalpha() else f"{typed} {problem}".strip()


def _field(column: Column, value: str, typical: Any) -> dict[str, Any]:
    words, unit = term_of(column.name)
    has_slider = not column.text and isinstance(typical, int | float) and "year" not in column.name
    return {
        "name": column.name,
        "label": words,
        "unit": unit,
        "meaning": column.meaning,
        "value": value,
        "numeric": not column.text,
        "choices": column.choices or _SUGGESTED.get(column.name, ()),
        "slider": _slider(column, typical) if has_slider else None,
    }


def _slider(column: Column, typical: float) -> dict[str, float] | None:
    """Some hundred round steps about a typical value, within what the column allows."""
    reach = abs(typical) * _SHARES.get(column.name, _USUAL_SHARE)
    low, high = _SPANS.get(column.name, (typical - reach, typical + reach))
    low, high = max(min(low, typical), column.bounds[0]), min(max(high, typical), column.bounds[1])
    if high <= low:
        return None
    step = 10.0 ** math.floor(math.log10((high - low) / 30))
    if column.name.startswith("n_") or column.name == "passengers":
        step = max(step, 1)
    ends = math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step
    return {"min": round(ends[0], 9), "max": round(ends[1], 9), "step": step}


def _as_text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _with_point(name: str, text: str) -> str:
    """A keyboard may offer only a decimal comma. Before three digits it separates thousands."""
    whole, comma, rest = text.partition(",")
    is_decimal = comma and rest.isdigit() and (len(rest) != 3 or whole.lstrip("-") == "0")
    return f"{whole}.{rest}" if is_decimal and not _COLUMNS[name].text else text


def _is_void(table: Table, name: str) -> bool:
    """The reader takes "n/a" and the like for an empty cell."""
    return not _COLUMNS[name].text and (name not in table.frame or table.frame[name].isna().all())
