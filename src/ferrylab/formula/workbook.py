"""A formula as a one-sheet workbook of live formulas: result, inputs, notes and steps."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.worksheet import Worksheet

from ferrylab.formula.bounds import Bounds, with_inputs_of
from ferrylab.formula.expression import Expr, apply
from ferrylab.formula.layout import InputRoles
from ferrylab.formula.notation import Binding, Notation, Term, one_line
from ferrylab.formula.program import Formula, Input

_WIDTHS = {"A": 32, "B": 16, "C": 10, "D": 14, "E": 11, "F": 62}
_RESULT_ROW, _INTERVAL_ROW, _FIRST_INPUT_ROW = 4, 6, 8
_EQUATION_LENGTH = 110
_LINE = Side(style="thin", color="A0A0A0")
_LEFT = Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": Font(name="Calibri", size=15, bold=True)},
    "hint": {"font": Font(name="Calibri", size=10, color="595959")},
    "heading": {
        "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", fgColor="1F4E79"),
    },
    "result": {
        "font": Font(name="Calibri", size=13, bold=True),
        "fill": PatternFill("solid", fgColor="DDEBF7"),
    },
    "entry": {
        "font": Font(name="Calibri", size=11, color="0000FF"),
        "fill": PatternFill("solid", fgColor="FFF9DB"),
        "border": Border(_LINE, _LINE, _LINE, _LINE),
        "alignment": Alignment(horizontal="right", vertical="top"),
    },
    "note": {"alignment": _LEFT},
    "top": {"alignment": Alignment(vertical="top")},
}


def write_workbook(
    formula: Formula, path: Path, title: str, about: Mapping[str, str], bounds: Bounds | None = None
) -> None:
    listed, needed = with_inputs_of(formula, bounds), InputRoles(formula).needed
    roles, book = InputRoles(listed), Workbook()
    sheet = book.active
    inputs = sorted(listed.inputs, key=lambda item: item.name not in needed)
    rows = {item.name: row for row, item in enumerate(inputs, start=_FIRST_INPUT_ROW)}
    _set_up(sheet, title)
    _heading(sheet, _FIRST_INPUT_ROW - 1, "Input", "Value", "Unit", "Value used", "Status", "Note")
    for item in inputs:
        _input_row(sheet, item, roles, rows)
    row = _notes(sheet, _FIRST_INPUT_ROW + len(inputs) + 1, about)
    cells = _Cells(rows, {label: number for number, label in enumerate(formula.steps, start=row + 1)})
    _steps(sheet, row, formula, cells)
    _result(sheet, formula, cells, len(needed))
    if bounds:
        _interval(sheet, row + len(formula.steps) + 5, bounds, rows)
        for name, letter in (("lower", "B"), ("upper", "D")):
            book.defined_names[name] = DefinedName(name, attr_text=f"Model!${letter}${_INTERVAL_ROW}")
    book.defined_names["result"] = DefinedName("result", attr_text=f"Model!$B${_RESULT_ROW}")
    book.properties.creator = "ferrylab"
    book.save(path)


class _Cells(Notation):
    """Spreadsheet notation, with inputs and steps in the given rows."""

    signs: ClassVar[dict[str, str]] = {op: sign.strip() for op, sign in Notation.signs.items()}
    functions: ClassVar[dict[str, str]] = {**Notation.functions, "arcsin": "asin"}

    def __init__(self, inputs: Mapping[str, int], steps: Mapping[str, int]) -> None:
        self.inputs, self.steps = inputs, steps

    def call(self, op: str, *operands: Expr) -> Term:
        return Term(f"{self.functions.get(op, op).upper()}({','.join(map(self.write, operands))})")

    def digits(self, magnitude: float) -> Term:
        if math.isnan(magnitude):
            return Term("NA()")
        return Term(repr(min(magnitude, 9.9e307)).removesuffix(".0").upper() if magnitude > 3e-308 else "0")

    def column(self, name: str) -> Term:
        return Term(f"D{self.inputs[name]}")

    def step(self, label: str) -> Term:
        return Term(f"B{self.steps[label]}")

    def reads(self, name: str, text: str) -> Term:
        return Term(f"EXACT(LOWER(TRIM(B{self.inputs[name]})),{_quoted(text)})", Binding.COMPARISON)

    def within(self, term: Term, binding: Binding) -> str:
        """A truth value is no number to MIN or to a comparison, so it becomes 1 or 0."""
        return f"IF({term.text},1,0)" if term.binding == Binding.COMPARISON else super().within(term, binding)

    def write(self, node: Expr) -> str:
        return self.within(self.term(node), Binding.CHOICE)

    def negative(self, operand: Expr) -> Term:
        """A spreadsheet reads -A1^2 as (-A1)^2."""
        return Term("-" + self.within(self.term(operand), Binding.ATOM), Binding.PRODUCT)

    def divide(self, left: Expr, right: Expr) -> Term:
        """A saturated sigmoid, 1/(1+EXP(x)), is zero and must not overflow."""
        if right.op == "add" and [term.op for term in right.args] == ["number", "exp"]:
            right = right.args[0] + apply("exp", apply("minimum", right.args[1].args[0], 700))
        return super().divide(left, right)

    def power(self, base: Expr, exponent: Expr) -> Term:
        """Excel has no value for 0^0."""
        term = super().power(base, exponent)
        if exponent.op == "number":
            return term if exponent.args[0] else Term("1")
        return Term(f"IF({self.write(exponent)}=0,1,{term.text})")

    def arctan2(self, y: Expr, x: Expr) -> Term:
        """ATAN2 takes x first, and has no value at the origin."""
        across, up = self.write(x), self.write(y)
        return Term(f"IF(AND({across}=0,{up}=0),0,ATAN2({across},{up}))")

    def nonzero(self, term: Term) -> str:
        return term.text + "<>0"

    def where(self, condition: Expr, yes: Expr, no: Expr) -> Term:
        return Term(f"IF({self.condition(condition)},{self.write(yes)},{self.write(no)})")


class _GivenCells(_Cells):
    """For defaults, which read inputs as they were typed. A comparison with an empty cell is false."""

    def column(self, name: str) -> Term:
        cell = f"B{self.inputs[name]}"
        return Term(f"IF(ISNUMBER({cell}),{cell},NA())")

    def infix(self, op: str, left: Expr, right: Expr, binding: Binding) -> Term:
        term = super().infix(op, left, right, binding)
        return Term(f"IFERROR({term.text},FALSE)", binding) if binding == Binding.COMPARISON else term


def _quoted(text: str) -> str:
    """``text`` as TRIM would leave it, in literals within Excel's 255 characters."""
    pieces = re.findall(r"[\x00-\x1f]|[^\x00-\x1f]{1,120}", re.sub(" +", " ", text))
    literals = [f"CHAR({ord(p)})" if p < " " else '"' + one_line(p).replace('"', '""') + '"' for p in pieces]
    return "&".join(literals) or '""'


def _set_up(sheet: Worksheet, title: str) -> None:
    sheet.title = "Model"
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    for letter, width in _WIDTHS.items():
        sheet.column_dimensions[letter].width = width
    _text(sheet, "A1", title, "title")
    _text(sheet, "A2", "Type in the yellow cells. The result and every step follow.", "hint")


def _result(sheet: Worksheet, formula: Formula, cells: _Cells, needed: int) -> None:
    value, row = cells.write(formula.result), _RESULT_ROW
    if needed:
        value = f"IF(COUNT(D{_FIRST_INPUT_ROW}:D{_FIRST_INPUT_ROW + needed - 1})={needed},{value},NA())"
    _text(sheet, f"A{row}", formula.name, "result")
    _put(sheet, f"B{row}", "=" + value, "result")
    _text(sheet, f"C{row}", formula.unit, "result", "note")
    check = formula(pd.DataFrame([{item.name: item.example for item in formula.inputs}], index=[0]))[0]
    if np.isfinite(check):
        _text(sheet, f"A{row + 1}", "ferrylab's value for the example", "hint")
        _put(sheet, f"B{row + 1}", float(check), "hint")


def _interval(sheet: Worksheet, row: int, bounds: Bounds, inputs: Mapping[str, int]) -> None:
    """Its ends under the result, and the steps of its spread from ``row`` on."""
    spread = bounds.spread
    cells = _Cells(inputs, {label: line for line, label in enumerate(spread.steps, start=row + 1)})
    _heading(sheet, row, "Step of the interval", "Value", "Equation")
    for line, (label, step) in enumerate([*spread.steps.items(), ("spread", spread.result)], row + 1):
        _step_row(sheet, line, label, step, cells.write(step))
    ends = _Cells(inputs, {"prediction": _RESULT_ROW, "spread": line})
    _text(sheet, f"A{_INTERVAL_ROW}", bounds.title)
    _put(sheet, f"B{_INTERVAL_ROW}", "=" + ends.write(bounds.lower))
    _text(sheet, f"C{_INTERVAL_ROW}", "to", "note")
    _put(sheet, f"D{_INTERVAL_ROW}", "=" + ends.write(bounds.upper))


def _input_row(sheet: Worksheet, item: Input, roles: InputRoles, rows: Mapping[str, int]) -> None:
    row, note = rows[item.name], roles.note(item)
    _text(sheet, f"A{row}", item.name, "top")
    (_text if isinstance(item.example, str) else _put)(sheet, f"B{row}", item.example, "entry")
    _text(sheet, f"C{row}", item.unit, "note")
    _text(sheet, f"F{row}", note, "note")
    if item.name in roles.needed:
        default = _GivenCells(rows, {}).write(roles.defaults[item.name]) if item.default is not None else ""
        otherwise = f'IF(TRIM(B{row})="",{default},NA())' if default else "NA()"
        _put(sheet, f"D{row}", f"=IF(ISNUMBER(B{row}),B{row},{otherwise})", "top")
        _put(
            sheet,
            f"E{row}",
            f'=IF(ISNUMBER(B{row}),"given",IF(ISNUMBER(D{row}),"assumed","missing"))',
            "note",
        )


def _notes(sheet: Worksheet, row: int, about: Mapping[str, str]) -> int:
    """Write ``about`` from ``row`` on, and return the row where the next block starts."""
    if not about:
        return row
    _heading(sheet, row, "About this model")
    width = sum(_WIDTHS.values()) - _WIDTHS["A"]
    for line, (heading, text) in enumerate(about.items(), start=row + 1):
        _text(sheet, f"A{line}", heading, "top")
        _text(sheet, f"B{line}", text, "note")
        sheet.merge_cells(f"B{line}:F{line}")
        sheet.row_dimensions[line].height = min(400, 15 * (1 + len(text) // width))  # merged rows do not grow
    return row + len(about) + 2


def _steps(sheet: Worksheet, row: int, formula: Formula, cells: _Cells) -> None:
    _heading(sheet, row, "Step", "Value", "Equation")
    for line, (label, step) in enumerate([*formula.steps.items(), (formula.name, formula.result)], row + 1):
        _step_row(
            sheet, line, label, step, cells.write(step) if line <= row + len(formula.steps) else "result"
        )
    _text(sheet, f"A{line + 2}", "A step may show an error when the result does not depend on it.", "hint")


def _step_row(sheet: Worksheet, row: int, label: str, step: Expr, value: str) -> None:
    equation = Notation().write(step)
    if len(equation) > _EQUATION_LENGTH:
        equation = equation[:_EQUATION_LENGTH].rsplit(" ", 1)[0] + " …"
    _text(sheet, f"A{row}", label)
    _put(sheet, f"B{row}", f"={value}")
    _text(sheet, f"C{row}", "  " + equation)


def _heading(sheet: Worksheet, row: int, *names: str) -> None:
    for letter, name in zip(_WIDTHS, [*names, *[""] * len(_WIDTHS)], strict=False):
        _text(sheet, f"{letter}{row}", name, "heading", *([] if letter == "A" else ["note"]))
        if letter in "BD":
            sheet[f"{letter}{row}"].alignment = Alignment(horizontal="right")


def _put(sheet: Worksheet, address: str, value: Any, *styles: str) -> Any:
    cell = sheet[address]
    cell.value = value
    for style in styles:
        for attribute, setting in _STYLES[style].items():
            setattr(cell, attribute, setting)
    return cell


def _text(sheet: Worksheet, address: str, text: Any, *styles: str) -> None:
    """A cell that stays text, also when it looks like a formula and is edited."""
    cell = _put(sheet, address, one_line(text) or None, *styles)
    if cell.data_type in "fe" or text.startswith(("=", "+", "-", "@")):
        cell.data_type, cell.quotePrefix = "s", True
