"""What a user can say about a raw record, and what its channel names say unasked."""

import re
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from ferrylab.errors import InputError
from ferrylab.io.tables.headers import key
from ferrylab.naval.record.signals import Meaning

ColumnMeaning = Literal[Meaning, "time", "ignore"]

_SINKAGE = "(?:sinkage|squat|sink|zv|z|s)"
_FORE, _AFT = "(?:f|fp|fore|fwd|forward|front|bow)", "(?:a|ap|aft|rear|stern)"
# In order: meaning, the SI units that it may have, and its names without case or punctuation.
_NAMES: tuple[tuple[ColumnMeaning, tuple[str, ...], str], ...] = (
    ("time", ("s",), "t|time|times|zeit|temps|tiempo|tempo|tijd|tid|elapsedtime|timestamp"),
    ("speed", ("m/s",), "u|u0|vc|vm|vx|(?:carriage|model|towing|tow|forward)?(?:speed|velocity)|carriage"),
    ("sinkage_fore", ("m",), f"{_SINKAGE}{_FORE}|{_FORE}{_SINKAGE}"),
    ("sinkage_aft", ("m",), f"{_SINKAGE}{_AFT}|{_AFT}{_SINKAGE}"),
    ("sinkage", ("m",), "(?:mean|midship)?(?:sinkage|squat)"),
    ("heave", ("m",), "heave|z"),
    ("pitch", ("rad", ""), "(?:pitch|trim)(?:angle)?|theta|θ"),
    ("wave", ("m",), r"(?:wg|wp|eta|zeta|η|ζ|elevation)\d*|(?:incident|encountered)?wave.*"),
    ("resistance", ("N",), "x|fx|r|rt|rtm|resistance|drag|(?:towing|tow|surge)?force"),
    ("absolute", ("m",), "[xy]0?|(?:carriage|lateral)?position|distance|(?:water)?depth"),
    ("absolute", ("rad",), "psi|ψ|heading|rudder(?:angle)?"),
)
_ALWAYS_ABSOLUTE = "(?:water)?temp(?:erature)?|rp[ms]|propeller(?:rate|speed)|sample|index"


class RecordSettings(BaseModel):
    """The ``record`` entry of a file in params.yaml, or the flags of ``ferrylab reduce``."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    window_s: tuple[float, float] | None = Field(None, description="Start and end of the steady window")
    rest_s: tuple[float, float] | None = Field(None, description="Start and end of the rest period")
    zero: bool = Field(True, description="Subtract each channel's mean at rest")
    reference: str | None = Field(None, description="Channel that phases are taken against")
    meanings: dict[str, ColumnMeaning] = Field({}, description="Channel: what it measures")
    signs: dict[str, Literal[1, -1]] = Field({}, description="Channel: -1 to turn it over")
    gauge_ahead_m: float | None = Field(
        None, description="Reference wave gauge ahead of the centre of gravity"
    )

    @field_validator("window_s", "rest_s")
    @classmethod
    def _runs_forwards(cls, limits: tuple[float, float] | None) -> tuple[float, float] | None:
        if limits and limits[0] >= limits[1]:
            raise ValueError("the start must come before the end")
        return limits

    @classmethod
    def of(cls, given: Mapping[str, Any], file: str) -> "RecordSettings":
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            first = error.errors()[0]
            remedy = first["msg"].removeprefix("Value error, ")
            if first["type"] == "extra_forbidden":
                remedy = f"there is no such setting; choose from {', '.join(cls.model_fields)}"
            raise InputError(
                f"{file}: record setting {'.'.join(map(str, first['loc']))}: {remedy}."
            ) from None


def guess_meaning(label: str, si_unit: str | None) -> ColumnMeaning:
    """From a channel's name, provided that its unit fits. ``si_unit`` is None if it has none."""
    name = key(label)
    for meaning, si_units, pattern in _NAMES:
        if re.fullmatch(pattern, name) and (si_unit is None or si_unit in si_units):
            return meaning
    return "absolute" if re.fullmatch(_ALWAYS_ABSOLUTE, name) else "other"
