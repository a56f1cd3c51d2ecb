"""A formula as a Python module that needs only the standard library."""

import builtins
import keyword
import math
import re
import textwrap
import unicodedata
from collections.abc import Mapping
from typing import Any, ClassVar

from ferrylab.formula.bounds import Bounds, with_inputs_of
from ferrylab.formula.expression import Expr
from ferrylab.formula.layout import InputRoles
from ferrylab.formula.notation import Binding, Notation, Term, one_line, with_unit, wrapped
from ferrylab.formula.program import Formula, Input

_READERS = '''
def _number(inputs, name):
    """The input as a float: NaN if it is left out."""
    value = inputs.get(name)
    if value is None or str(value).strip() in ("", "<NA>"):
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"The input {name!r} must be a number, not {value!r}.") from None


def _require(value, what):
    if math.isnan(value):
        raise ValueError(f"An input is missing: give {what}.")
'''

_TEXT_READER = """
def _text(inputs, name):
    value = inputs.get(name)
    return None if value is None or str(value) in ("nan", "<NA>") else str(value).strip().lower()
"""

# Python raises where floating point gives NaN or infinity. A step that feeds only the untaken side
# of a choice may be undefined, so the exported functions answer as NumPy's do.
_HELPERS = {
    "divide": """
def divide(a, b):
    return a / b if b else a * math.copysign(math.inf, b)
""",
    "power": """
def power(base, exponent):
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and exponent % 1:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf
""",
    "sqrt": """
def sqrt(x):
    return math.sqrt(x) if x >= 0 else math.nan
""",
    "exp": """
def exp(x):
    return math.inf if x > 709.782712893384 else math.exp(x)
""",
    "log": """
def log(x):
    return math.log(x) if x > 0 else -math.inf if x == 0 else math.nan
""",
    "sin": """
def sin(x):
    return math.sin(x) if math.isfinite(x) else math.nan
""",
    "cos": """
def cos(x):
    return math.cos(x) if math.isfinite(x) else math.nan
""",
    "arcsin": """
def arcsin(x):
    return math.asin(x) if abs(x) <= 1 else math.nan
""",
    "minimum": """
def minimum(a, b):
    return a if a < b or math.isnan(a) else b
""",
    "maximum": """
def maximum(a, b):
    return a if a > b or math.isnan(a) else b
""",
}
_RESERVED = {*keyword.kwlist, *dir(builtins), *_HELPERS, "math", "inputs", "predict", "assumptions"}


def python_source(
    formula: Formula, title: str, about: Mapping[str, str], bounds: Bounds | None = None
) -> str:
    listed, code = with_inputs_of(formula, bounds), _Python(formula)
    roles = InputRoles(listed)
    parts = [
        _docstring(listed, roles, title, about) + "\n\nimport math",
        _function("predict", formula, code),
        *(_interval(bounds, code.called) if bounds else ()),
        _assumptions(listed, roles),
        _READERS.strip(),
    ]
    helpers = [source.strip() for name, source in _HELPERS.items() if name in code.called]
    if helpers:
        helpers[0] = "# An undefined value is NaN or infinite, not an error: it may go unused.\n" + helpers[0]
    if roles.choices:
        parts.append(_TEXT_READER.strip())
    return "\n\n\n".join(parts + helpers) + "\n"


class _Python(Notation):
    signs: ClassVar[dict[str, str]] = {**Notation.signs, "power": " ** "}
    functions: ClassVar[dict[str, str]] = {"absolute": "abs", "tanh": "math.tanh", "arctan2": "math.atan2"}

    def __init__(self, formula: Formula) -> None:
        self.taken = set(_RESERVED)
        self.inputs = {item.name: self._variable(item.name) for item in formula.inputs}
        self.steps = {label: self._variable(label) for label in formula.steps}
        self.result = self._variable(formula.name)
        self.called: set[str] = set()
        self.as_given: set[str] = set()  # inputs that are read again, because a default has replaced them

    def _variable(self, name: str) -> str:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub(r"\W+", "_", letters).strip("_")[:60] or "value"
        variable = stem = f"x_{stem}" if stem[0].isdigit() else stem
        repeat = 1
        while variable in self.taken:
            repeat += 1
            variable = f"{stem}_{repeat}"
        self.taken.add(variable)
        return variable

    def call(self, op: str, *operands: Expr) -> Term:
        self.called.add(op)
        return super().call(op, *operands)

    def digits(self, magnitude: float) -> Term:
        return Term(repr(magnitude) if math.isfinite(magnitude) else f"math.{magnitude}")

    def column(self, name: str) -> Term:
        return Term(f"_number(inputs, {_literal(name)})" if name in self.as_given else self.inputs[name])

    def step(self, label: str) -> Term:
        return Term(self.steps[label])

    def reads(self, name: str, text: str) -> Term:
        return Term(f"_text(inputs, {_literal(name)}) == {_literal(text)}", Binding.COMPARISON)

    def within(self, term: Term, binding: Binding) -> str:
        return f"float({term.text})" if term.binding == Binding.COMPARISON else super().within(term, binding)

    def write(self, node: Expr) -> str:
        return self.within(self.term(node), Binding.CHOICE)

    def divide(self, left: Expr, right: Expr) -> Term:
        safe = right.op == "number" and right.args[0] != 0
        return super().divide(left, right) if safe else self.call("divide", left, right)

    def power(self, base: Expr, exponent: Expr) -> Term:
        if exponent.op == "number" and exponent.args[0] in (2, 3):
            return Term(
                f"{self.within(self.term(base), Binding.ATOM)} ** {exponent.args[0]:g}", Binding.POWER
            )
        return self.call("power", base, exponent)

    def where(self, condition: Expr, yes: Expr, no: Expr) -> Term:
        taken = self.within(self.term(yes), Binding.SUM)
        return Term(f"{taken} if {self.condition(condition)} else {self.write(no)}", Binding.CHOICE)


def _interval(bounds: Bounds, called: set[str]) -> list[str]:
    """Two functions. The helpers that they need are added to ``called``."""
    code = _Python(bounds.spread)
    code.called = called
    spread = _function("_spread", bounds.spread, code)
    code.steps = {"prediction": "prediction", "spread": "spread"}
    lines = [
        f'"""The ends of the {_in_docstring(bounds.title)} for one case. It holds only inside the domain."""',
        "prediction, spread = predict(**inputs), _spread(**inputs)",
        *_assignment("lower", code.write(bounds.lower)),
        *_assignment("upper", code.write(bounds.upper)),
        "return lower, upper",
    ]
    return ["def interval(**inputs) -> tuple:\n" + textwrap.indent("\n".join(lines), "    "), spread]


def _function(function: str, formula: Formula, code: _Python) -> str:
    roles = InputRoles(formula)
    summary = f"{with_unit(formula.name, formula.unit)} for one case. Other keywords are ignored."
    numbers = [item for item in formula.inputs if item.name in roles.numbers]
    lines = [f'"""The value of {_in_docstring(summary)}"""']
    lines += [f"{code.inputs[item.name]} = _number(inputs, {_literal(item.name)})" for item in numbers]
    for name, default in roles.defaults.items():
        code.as_given.add(name)
        lines.append(f"if math.isnan({code.inputs[name]}):")
        lines += ["    " + line for line in _assignment(code.inputs[name], code.write(default))]
    code.as_given.clear()
    for item in numbers:
        if item.name in roles.needed:
            lines.append(f"_require({code.inputs[item.name]}, {_literal(_wanted(item, roles))})")
    lines.append("")
    for label, step in formula.steps.items():
        lines += _assignment(code.steps[label], code.write(step))
    lines += [*_assignment(code.result, code.write(formula.result)), f"return {code.result}"]
    return f"def {function}(**inputs) -> float:\n" + textwrap.indent("\n".join(lines), "    ")


def _wanted(item: Input, roles: InputRoles) -> str:
    sources = roles.sources(item.name)
    return with_unit(item.name, item.unit) + (f", or {' and '.join(sources)}" if sources else "")


def _assignment(variable: str, value: str) -> list[str]:
    if len(variable) + len(value) <= 100:
        return [f"{variable} = {value}"]
    return [f"{variable} = (", *("    " + line for line in wrapped(value, 100)), ")"]


def _assumptions(formula: Formula, roles: InputRoles) -> str:
    notes = [
        f"        {_literal(item.name)}: {_literal(roles.assumption(item))},\n"
        for item in formula.inputs
        if item.name in roles.defaults
    ]
    return (
        "def assumptions(**inputs) -> list:\n"
        '    """What ``predict`` assumes for the inputs that are left out."""\n'
        + ("    notes = {\n" + "".join(notes) + "    }\n" if notes else "    notes = {}\n")
        + "    return [note for name, note in notes.items() if math.isnan(_number(inputs, name))]"
    )


def _docstring(formula: Formula, roles: InputRoles, title: str, about: Mapping[str, str]) -> str:
    facts = [f"{heading}: {text}" for heading, text in about.items()]
    inputs = [f"    {with_unit(item.name, item.unit)}: {roles.note(item)}" for item in formula.inputs]
    paragraphs = [[title], facts, ["Inputs, where None or NaN means left out:", *inputs], _example(formula)]
    text = "\n\n".join("\n".join(map(_filled, lines)) for lines in paragraphs if lines)
    return f'"""{text}\n"""'


def _example(formula: Formula) -> list[str]:
    examples = {item.name: item.example for item in formula.inputs if item.example is not None}
    if not examples:
        return []
    if all(name.isascii() and name.isidentifier() and not keyword.iskeyword(name) for name in examples):
        lines = [f"        {name}={_literal(value)}," for name, value in examples.items()]
        return ["Example:", "    predict(", *lines, "    )"]
    lines = [f"        {_literal(name)}: {_literal(value)}," for name, value in examples.items()]
    return ["Example:", "    predict(**{", *lines, "    })"]


def _filled(line: str) -> str:
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.fill(_in_docstring(line), 105, subsequent_indent=" " * 8, **options)


def _in_docstring(text: str) -> str:
    return one_line(text).replace("\\", "\\\\").replace('"""', r"\"\"\"")


def _literal(value: str | float) -> str:
    """Source for a number or a text. Text is double-quoted and holds no quote, so it is never wrapped."""
    if not isinstance(value, str):
        return repr(float(value))
    plain = (char if char.isprintable() and char not in '"\\' else _escaped(char) for char in value)
    return '"' + "".join(plain) + '"'


def _escaped(char: str) -> str:
    return r"\x22" if char == '"' else char.encode("unicode_escape").decode()
