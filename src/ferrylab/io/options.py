"""How to read one file: an entry under ``files`` in params.yaml, or a command's flags."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    kind: str | None = Field(None, description="Kind of table, where its columns do not tell")
    origin: Literal["measured", "computed", "synthetic"] = Field("measured", description="Source of the data")
    encoding: str | None = Field(None, description="Code page of a text file, such as cp1252")
    decimal: Literal[".", ","] | None = Field(None, description="Decimal mark")
    sheet: str | None = Field(None, description="Worksheet to read")
    layout: Literal["rows", "columns"] | None = Field(None, description="Whether a ship or run is a row")
    columns: dict[str, str] = Field({}, description="Header in the file: canonical column")
    units: dict[str, str] = Field({}, description="Column: the unit that its numbers are in")
    constants: dict[str, float | str] = Field({}, description="Column: value for rows that lack it")
    record: dict[str, Any] = Field({}, description="How to reduce a raw tank record")
