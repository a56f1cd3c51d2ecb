"""How to read one hull: the hull flags of a command, or the ``hull`` block of a file in params.yaml."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PositiveFloat, ValidationError

from ferrylab.errors import InputError

UPS = ("z", "-z", "y", "-y")
BOWS = ("x", "-x")
_Sizes = Annotated[list[PositiveFloat], BeforeValidator(lambda v: [v] if isinstance(v, int | float) else v)]


class MissingDimensions(InputError):
    """A grid cannot be brought to metres without the hull's main dimensions."""


class HullSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    waterline: float | None = Field(None, description="Height of the waterline in the file's own coordinates")
    waterline_spacing: PositiveFloat | None = Field(None, description="Metres between numbered waterlines")
    mesh_unit: str | None = Field(None, description="Unit of a mesh's coordinates, such as mm")
    up: Literal["z", "-z", "y", "-y"] | None = Field(None, description="The axis that points upwards")
    bow: Literal["x", "-x"] | None = Field(None, description="The way that the bow points along the length")
    straight: bool = Field(False, description="Join the offsets by straight lines, for chines")
    scale_to: _Sizes | None = Field(None, description="Length, or length, beam and draught, in metres")

    @classmethod
    def of(cls, given: Mapping[str, Any], file: str) -> "HullSettings":
        try:
            settings = cls.model_validate(given)
        except ValidationError as error:
            first = error.errors()[0]
            remedy = first["msg"]
            if first["type"] == "extra_forbidden":
                remedy = f"there is no such setting; choose from {', '.join(cls.model_fields)}"
            raise InputError(f"{file}: hull setting {first['loc'][0]}: {remedy}.") from None
        if settings.scale_to is not None and len(settings.scale_to) not in (1, 3):
            raise InputError(f"{file}: scale_to takes a length, or a length, beam and draught.")
        return settings


def flag(name: str, value: str) -> str:
    """A setting as a message names it, for the command line and for params.yaml."""
    return f"--{name.replace('_', '-')} {value} (hull: {{{name}: {value}}} in params.yaml)"
