"""Columns as a plot names them: in a designer's words, with the unit."""

import re

from ferrylab.design.assessment.terms import term_of
from ferrylab.io.catalogue.fleet import KIND as FLEET

_WORDS = {
    "sinkage_m": "squat",
    "tuck_squat_m": "Tuck's squat",
    "s_star": "squat over depth",
    "cw": "wave resistance coefficient",
}


def axis_label(name: str, unit: str = "") -> str:
    """As in "installed power, kW". A header of the user's own keeps its words."""
    return ", ".join(filter(None, (words_for(name, unit), unit)))


def words_for(name: str, unit: str = "") -> str:
    if name in _WORDS:
        return _WORDS[name]
    if FLEET.column(name):
        return term_of(name)[0]
    if unit:
        endings = (f"({unit})", f"[{unit}]", f", {unit}", f"_{unit}", f"_{unit.replace('/', '_')}")
        name = re.sub(f"(?<=.)(?:{'|'.join(map(re.escape, endings))})$", "", name, flags=re.IGNORECASE)
    return name.replace("_", " ").strip()
