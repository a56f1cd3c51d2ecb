"""How to read one file: an entry under ``files`` in params.yaml, or a command's flags."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    kind: str | None = Field(default=None, description="Kind of table, where its columns do not tell")
    origin: Literal["measured", "computed", "synthetic"] = Field(
        default="measured", description="Source of the data"
    )
    encoding: str | None = Field(default=None, description="Code page of a text file, such as cp1252")
    decimal: Literal[".", ","] | None = Field(default=None, description="Decimal mark")
    sheet: str | None = Field(default=None, description="Worksheet to read")
    layout: Literal["rows", "columns"] | None = Field(
        default=None, description="Whether a ship or run is a row"
    )
    columns: dict[str, str] = Field(default={}, description="Header in the file: canonical column")
    units: dict[str, str] = Field(default={}, description="Column: the unit that its numbers are in")
    constants: dict[str, float | str] = Field(default={}, description="Column: value for rows that lack it")
    record: dict[str, Any] = Field(default={}, description="How to reduce a raw tank record")
    hull: dict[str, Any] = Field(default={}, description="How to read a hull's offsets or mesh")

    def origin_or(self, implied: str | None) -> str:
        """The origin that the user gave, else the one that the file's format implies."""
        return implied if implied and "origin" not in self.model_fields_set else self.origin

    def updated(self, other: "ReadOptions") -> "ReadOptions":
        """These options with whatever ``other`` sets laid over them."""
        given = other.model_dump(exclude_unset=True, exclude_none=True)
        merged = {
            key: getattr(self, key) | value if isinstance(value, dict) else value
            for key, value in given.items()
        }
        return self.model_copy(update=merged)
