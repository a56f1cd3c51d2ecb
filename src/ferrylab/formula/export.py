"""Writing a formula as standalone Python, as a workbook of live formulas, or as LaTeX."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.files import replacing, write_text
from ferrylab.formula.bounds import Bounds
from ferrylab.formula.latex import latex_document
from ferrylab.formula.layout import in_short_steps
from ferrylab.formula.notation import formula_text
from ferrylab.formula.program import Formula
from ferrylab.formula.python_source import python_source

__all__ = ["SUFFIXES", "export_formula", "formula_text"]

SUFFIXES = {"python": ".py", "xlsx": ".xlsx", "latex": ".tex"}


def export_formula(
    formula: Formula,
    to: str,
    path: str | PathLike[str],
    about: Mapping[str, str] | None = None,
    bounds: Bounds | None = None,
) -> None:
    """Write ``formula`` to ``path`` as ``"python"``, ``"xlsx"`` or ``"latex"``.

    ``about["title"]`` heads the file. The other entries, such as the model's error, interval, domain
    and provenance, follow it under their keys. With ``bounds``, the file computes the interval too.
    """
    if to not in SUFFIXES:
        raise InputError(f"A formula cannot be exported to {to!r}. Choose one of {', '.join(SUFFIXES)}.")
    lines = {key[:1].upper() + key[1:]: str(text) for key, text in (about or {}).items() if text}
    title = lines.pop("Title", f"Formula for {formula.name}")
    formula = in_short_steps(formula)
    bounds = bounds and bounds._replace(spread=in_short_steps(bounds.spread))
    if to == "xlsx":
        from ferrylab.formula.workbook import write_workbook  # openpyxl is slow to import

        with replacing(Path(path)) as draft:
            write_workbook(formula, draft, title, lines, bounds)
    else:
        source = python_source if to == "python" else latex_document
        write_text(Path(path), source(formula, title, lines, bounds))
