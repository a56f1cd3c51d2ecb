"""Units as people write them, and the factors between them. Letter case does not count."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ferrylab.errors import InputError
from ferrylab.naval.constants import KNOT_M_S

_FOOT_M = 0.3048
_KILOGRAM_FORCE_N = 9.80665
_POUND_KG = 0.45359237
_DEGREE_RAD = math.pi / 180
_HORSEPOWER_W = 550 * _FOOT_M * _POUND_KG * _KILOGRAM_FORCE_N
_METRIC_HORSEPOWER_W = 75 * _KILOGRAM_FORCE_N


class Unit(NamedTuple):
    """A value in this unit, times ``factor``, is in the SI unit ``si``."""

    si: str
    factor: float


# SI unit: {spellings: factor}. The first spelling is the one that the documentation shows.
SPELLINGS: dict[str, dict[str, float]] = {
    "": {"- 1 nd none dimensionless ratio m/m mm/mm": 1, "% pct percent": 0.01, "mm/m ‰": 1e-3},
    "m": {
        "m metre metres meter meters mtr": 1,
        "cm": 0.01,
        "mm millimetres millimeters": 1e-3,
        "um μm": 1e-6,
        "km": 1e3,
        "ft feet foot '": _FOOT_M,
        'in inch inches "': 0.0254,
        "fathom fathoms": 6 * _FOOT_M,
    },
    "m2": {"m2 sqm": 1, "ft2 sqft": _FOOT_M**2},
    "m3": {"m3 cbm": 1, "dm3 litre litres": 1e-3, "ft3 cuft": _FOOT_M**3},
    "kg": {
        "kg": 1,
        "t tonne tonnes ton tons mt metrictons metrictonnes dwt tdw": 1e3,
        "LT longton longtons": 2240 * _POUND_KG,
        "shortton shorttons": 2000 * _POUND_KG,
        "lb lbs": _POUND_KG,
    },
    "s": {"s sec secs second seconds": 1, "ms msec": 1e-3, "μs us": 1e-6, "min minutes": 60, "h hours": 3600},
    "m/s": {
        "m/s m/sec mps ms-1 ms": 1,
        "cm/s": 0.01,
        "mm/s": 1e-3,
        "kn kt kts knt knts kns knot knots knoten knop knopen noeuds nudos nodi ノット уз": KNOT_M_S,
        "km/h kmh kph kmph km/hr": 1 / 3.6,
        "mph": 0.44704,
        "ft/s fps": _FOOT_M,
    },
    "m/s2": {"m/s2 ms-2": 1, "g": _KILOGRAM_FORCE_N, "ft/s2": _FOOT_M},
    "W": {
        "W": 1,
        "kW kilowatt kilowatts bkw кВт": 1e3,
        "MW megawatt megawatts": 1e6,
        "hp bhp shp horsepower": _HORSEPOWER_W,
        "PS cv ch hk pk mhp 馬力 лс": _METRIC_HORSEPOWER_W,
    },
    "N": {
        "N newton newtons": 1,
        "kN": 1e3,
        "kgf kp": _KILOGRAM_FORCE_N,
        "lbf": _POUND_KG * _KILOGRAM_FORCE_N,
    },
    "Nm": {"Nm": 1, "Nmm": 1e-3, "kNm": 1e3},
    "Pa": {"Pa": 1, "kPa": 1e3, "bar": 1e5, "mbar hPa": 100},
    "rad": {"rad radian radians": 1, "mrad": 1e-3, "deg ° degree degrees degs": _DEGREE_RAD},
    "rad/m": {"rad/m": 1, "deg/m °/m": _DEGREE_RAD, "deg/cm °/cm": 100 * _DEGREE_RAD},
    # A cycle or a revolution is 2π radians.
    "rad/s": {
        "rad/s rad/sec": 1,
        "deg/s °/s": _DEGREE_RAD,
        "Hz rps rev/s": 2 * math.pi,
        "rpm rev/min 1/min": 2 * math.pi / 60,
    },
    "1/s": {"1/s s-1": 1, "Hz rps rev/s": 1, "rpm rev/min 1/min": 1 / 60},
    "kg/m3": {"kg/m3": 1, "t/m3": 1e3},
    "kg/J": {
        "g/kWh": 1e-3 / 3.6e6,
        "kg/kWh": 1 / 3.6e6,
        "g/hph g/bhph": 1e-3 / 3600 / _HORSEPOWER_W,
        "g/PSh": 1e-3 / 3600 / _METRIC_HORSEPOWER_W,
    },
    "GT": {"GT t tons tonnes": 1},
    "V": {"V volt volts": 1, "mV": 1e-3},
}


def _tidy(spelling: str) -> str:
    text = unicodedata.normalize("NFKC", spelling.replace("º", "°")).replace("−", "-").replace("_", "/")
    return re.sub(r"[\s\[\]()^*·.]", "", text)


def _index() -> dict[str, list[tuple[str, Unit]]]:
    index: dict[str, list[tuple[str, Unit]]] = {}
    for si, groups in SPELLINGS.items():
        for group, size in groups.items():
            for spelling in group.split():
                index.setdefault(spelling.casefold(), []).append((spelling, Unit(si, size)))
    return index


_INDEX = _index()


@lru_cache(maxsize=4096)
def _meanings(spelling: str) -> tuple[Unit, ...]:
    """What a spelling can mean. "kn" and "kN" can each mean both, the one written first."""
    text = _tidy(spelling)
    entries = _INDEX.get(text.casefold() or "-", [])
    return tuple(unit for _, unit in sorted(entries, key=lambda entry: entry[0] != text))


def find(spelling: str) -> Unit | None:
    """The unit that ``spelling`` names, or None. An empty spelling is a pure number."""
    return next(iter(_meanings(spelling)), None)


def factor(source: str, target: str) -> float | None:
    """What turns a value in ``source`` into one in ``target``; None if they measure different things."""
    if _tidy(source).casefold() == _tidy(target).casefold():
        return 1.0
    wanted = find(target)
    for given in _meanings(source):
        if wanted and given.si == wanted.si:
            return given.factor / wanted.factor
    return None


def to_si(spelling: str) -> tuple[float, str]:
    """The factor to SI and the SI unit. A unit that is not known is left as it is."""
    unit = find(spelling)
    return (unit.factor, unit.si) if unit else (1.0, spelling)


def alternatives(target: str) -> list[str]:
    """The usual spelling of each unit that converts to ``target``."""
    unit = find(target)
    return [group.split()[0] for group in SPELLINGS[unit.si]] if unit else [target]


def require_factor(source: str, target: str, where: str) -> float:
    """As ``factor``, but an InputError that starts with ``where`` takes the place of None."""
    size = factor(source, target)
    if size is None:
        raise InputError(
            f"{where}: the unit {source!r} cannot be converted to {target or 'a pure number'}. Correct it, "
            f"or give one of {', '.join(alternatives(target))} with --unit COLUMN=UNIT "
            "(units in params.yaml)."
        )
    return size
