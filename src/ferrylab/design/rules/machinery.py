"""Whether the words for a ship's machinery name a propulsion that the efficiency rules exempt."""

import re
import unicodedata
from enum import IntEnum


class Propulsion(IntEnum):
    CONVENTIONAL, EXEMPT, HYBRID, UNCLEAR = range(4)


_ELECTRIC = r"(ele[ck]tri(c|cal|sch|sk|que|co|ca)|elettric[oa]|electro)"
_SOURCE = (
    r"(diesel|lng|gas|df|dualfuel|methanol|hydrogen|batter(y|ie?)|turbo|turbine|steam|fuelcell"
    r"|full|fully|all|pure)"
)
_EXEMPT = re.compile(
    rf"{_SOURCE}*({_ELECTRIC}(motors?)?|(turbin(es?|a)|batter(y|ies)|fuelcells?))|nonconventional"
    r"|codl[ao]g|cog[ao]g|coges|dfde|tfde|iep"
)
_HYBRID = re.compile(rf"({_SOURCE}|{_ELECTRIC}|plugin)*hybride?({_SOURCE}|{_ELECTRIC})*")
_MECHANICAL = re.compile(r"me[ck]h?ani|geared|gearbox|direct|(?<!non)conventional|konventionel|codad")
_ENGINE = re.compile(r"diesel|lng|dualfuel|methanol|stroke|speed|reciprocating|hfo|m[dg]o|^(gas|df|dm)$")
_SUSPECT = re.compile(rf"{_ELECTRIC}|hybrid|turbin|batter|fuelcell|steam|cod[ao]g|pod")
_PROPULSOR = re.compile(r"([cf]pp|waterjet|jet|voith|schneider)*s?")
_HEDGE = re.compile(
    r"\?|\b(no|nein|false)\W*$|\b(or|oder|plan\w*|geplant|option\w*|future|propos\w*|former\w*|until|tb[cd])\b"
)
_PISTONS = re.compile(r"(?!.*(gen|ele[ck]tr)).*(diesel|stroke|reciprocating)")

_CLAUSES = re.compile(r"[,;:()\[\]+&]| - |\b(?:with|and|plus|mit|und|med|avec)\b")
_DENIED = re.compile(rf"\b(not|non|no|without|nicht|ohne)\W*(diesel\W*)?({_SUSPECT.pattern})\w*")
_NOT_THE_SHAFTS = re.compile(
    r"scrubber|hotel|harbou?r|shore|\bport\b|ready|prepared|\baux|emergency|\bpto\b|shaft.?gen|boiler|crane|ramp"
    r"|steering|turbo.?charger|(bow|stern|side|tunnel).?thruster"
)
_FILLER = re.compile(
    r"\b(\d+ ?x|x ?\d+|\d[\d.]* ?[km]wh?|\d+|one|two|three|four|twin|single|main|propulsion"
    r"|drives?|driven|powered|power"
    r"|system|plant|machinery|transmission|engines?|antrieb|screws?|shafts?|propellers?|azimuth|thrusters?|ferry)\b"
)


def propulsion_of(text: str) -> Propulsion:
    """An exemption needs the leading clause to be a known name, whole, with no mechanical drive or doubt.

    Clauses on other plant, such as an electric bow thruster or a hybrid scrubber, do not count.
    """
    clauses = _clauses(text)
    mechanical = any(map(_MECHANICAL.search, clauses))
    if clauses and not mechanical and not _HEDGE.search(text.lower()):
        if _EXEMPT.fullmatch(clauses[0]):
            return Propulsion.UNCLEAR if _may_share_shafts(clauses) else Propulsion.EXEMPT
        if _HYBRID.fullmatch(clauses[0]):
            return Propulsion.HYBRID
    if any(map(_SUSPECT.search, clauses)):
        return Propulsion.UNCLEAR
    known = mechanical or any(map(_ENGINE.search, clauses)) or all(map(_PROPULSOR.fullmatch, clauses))
    return Propulsion.CONVENTIONAL if known else Propulsion.UNCLEAR


def _may_share_shafts(clauses: list[str]) -> bool:
    """Diesels beside an electric drive make its current, but beside a turbine or a battery they may not."""
    is_mixed = re.search("turbin|batter|fuelcell", clauses[0]) and any(map(_PISTONS.match, clauses[1:]))
    return bool(is_mixed) and not any(re.search(_ELECTRIC, clause) for clause in clauses)


def _clauses(text: str) -> list[str]:
    """Those that speak of the main drive, as bare letters."""
    plain = unicodedata.normalize("NFKD", text.lower().replace("×", "x").replace("_", " "))
    plain = _DENIED.sub(" ", "".join(char for char in plain if not unicodedata.combining(char)))
    kept = (clause for clause in _CLAUSES.split(plain) if not _NOT_THE_SHAFTS.search(clause))
    return [bare for clause in kept if (bare := re.sub(r"\W", "", _FILLER.sub(" ", clause)))]
