"""A formula as a standalone LaTeX document that a basic pdfLaTeX installation compiles."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import ClassVar

from ferrylab.formula.bounds import Bounds, with_inputs_of
from ferrylab.formula.expression import Expr
from ferrylab.formula.layout import InputRoles
from ferrylab.formula.notation import READABLE_DIGITS, Binding, Notation, Term, one_line, with_unit, wrapped
from ferrylab.formula.program import Formula

# An equation is a hanging paragraph of inline mathematics, which TeX breaks over lines and pages itself.
_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage{amsmath}
\usepackage[margin=22mm]{geometry}
\let\plaincdot\cdot
\newenvironment{step}
  {\par\addvspace{5pt}\raggedright\hangindent=3em\lineskiplimit=3pt\lineskip=4pt
   \binoppenalty=0\relpenalty=5000\def\cdot{\plaincdot\penalty700 }\noindent$\displaystyle}
  {$\par}
\begin{document}
\raggedright"""
_UNBROKEN_LENGTH = 55  # characters that a fraction, root or tall bracket may hold: TeX cannot break these

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi".split()  # noqa: SIM905
_MATH_SIGNS = {
    **dict(zip("αβγδεζηθικλμνξ", _GREEK, strict=True)),
    **{"π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "varphi", "χ": "chi"},
    **{"ψ": "psi", "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi"},
    **{"Π": "Pi", "Σ": "Sigma", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega", "µ": "mu", "∇": "nabla", "±": "pm"},
    **{"×": "times", "·": "cdot", "≤": "le", "≥": "ge", "≈": "approx", "√": "surd", "∞": "infty", "→": "to"},
    **{"\\": "backslash", "~": "sim", "|": "vert", "{": "{", "}": "}"},
}
_ESCAPES = {
    **{char: rf"\ensuremath{{\{name}}}" for char, name in _MATH_SIGNS.items()},
    **{char: "\\" + char for char in "#%&_"},
    **{char: rf"\ensuremath{{{sign}}}" for char, sign in zip("<>−$", ["<", ">", "-", r"\$"], strict=True)},
    **{"°": r"\ensuremath{^\circ}", "²": r"\ensuremath{^2}", "³": r"\ensuremath{^3}", "^": r"\^{}"},
    **{"[": "{[}", "]": "{]}", '"': r"\texttt{\char34}", "`": "{`}", "–": "--", "—": "---", "…": r"\dots{}"},
    **{"‘": "{`}", "’": "'", "“": "``", "”": "''", "\xa0": "~", "ß": r"\ss{}"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}", "Ł": r"\L{}"},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0327", "`'^~=u.\"rvc", strict=True)
)


def latex_document(
    formula: Formula, title: str, about: Mapping[str, str], bounds: Bounds | None = None
) -> str:
    listed = with_inputs_of(formula, bounds)
    roles, notation = InputRoles(listed), _Latex()
    inputs = {with_unit(item.name, item.unit): roles.note(item) for item in listed.inputs}
    parts = [_PREAMBLE, rf"\section*{{{_escaped(title)}}}", *_listing(about)]
    if inputs:
        parts += [r"\subsection*{Inputs}", *_listing(inputs)]
    for heading, equations in (
        ("Defaults for inputs that are left out", roles.defaults),
        ("Steps", formula.steps),
        (with_unit("Result", formula.unit), {formula.name: formula.result}),
        (f"The {bounds.title} about that prediction", _interval_steps(bounds)) if bounds else ("", {}),
    ):
        if equations:
            parts.append(rf"\subsection*{{{_escaped(heading)}}}")
            parts += [notation.equation(name, node) for name, node in equations.items()]
    parts.append(
        rf"\bigskip{{\small Numbers are rounded to {READABLE_DIGITS} significant figures. "
        "The Python and workbook exports hold every digit.}"
    )
    return "\n".join([*parts, r"\end{document}", ""])


def _interval_steps(bounds: Bounds) -> dict[str, Expr]:
    return bounds.spread.steps | {
        "spread": bounds.spread.result,
        "lower": bounds.lower,
        "upper": bounds.upper,
    }


def _listing(entries: Mapping[str, str]) -> list[str]:
    return [
        rf"\par\smallskip\hangindent=2em\textbf{{{_escaped(heading)}}}\quad {_escaped(text)}\par"
        for heading, text in entries.items()
    ]


def _escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", one_line(text))))


def _character(char: str) -> str:
    """LaTeX for one character. One that the standard fonts lack is shown by its code point."""
    if char in _ESCAPES or char.isascii():
        return _ESCAPES.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(char):04X})"


@lru_cache(maxsize=4096)
def _symbol(name: str) -> str:
    """A name in upright type, or one letter in italics. A closing number is its subscript."""
    numbered = re.fullmatch(r"([A-Za-z]\w*?)_([0-9]+)|([A-Za-z])([0-9]*)", name)
    if not numbered:
        return rf"\text{{{_escaped(name)}}}"
    stem, number = numbered[1] or numbered[3], numbered[2] or numbered[4]
    symbol = stem if numbered[3] else rf"\text{{{_escaped(stem)}}}"
    return f"{symbol}_{{{number}}}" if number else symbol


def _fits(*texts: str) -> bool:
    return all(len(re.sub(r"\\[a-z]+|[\\{}^ ]", "", text)) <= _UNBROKEN_LENGTH for text in texts)


class _Latex(Notation):
    signs: ClassVar[dict[str, str]] = {**Notation.signs, "multiply": r" \cdot ", "less_equal": r" \le "}
    functions: ClassVar[dict[str, str]] = {
        **{op: "\\" + op for op in ("exp", "tanh", "sin", "cos", "arcsin")},
        **{"log": r"\ln", "minimum": r"\min", "maximum": r"\max", "arctan2": r"\operatorname{atan2}"},
    }

    def equation(self, name: str, node: Expr) -> str:
        lines = wrapped(f"{_symbol(name)} = {self.write(node)}", 100)
        return "\\begin{step}\n  " + "\n  ".join(lines) + "\n\\end{step}"

    def bracketed(self, text: str) -> str:
        return rf"\left({text}\right)" if r"\frac" in text and _fits(text) else f"({text})"

    def within(self, term: Term, binding: Binding) -> str:
        """A comparison used as a number takes Iverson's brackets: 1 if true and 0 if false."""
        return f"[{term.text}]" if term.binding == Binding.COMPARISON else super().within(term, binding)

    def write(self, node: Expr) -> str:
        return self.within(self.term(node), Binding.CHOICE)

    def digits(self, magnitude: float) -> Term:
        if not math.isfinite(magnitude):
            return Term(r"\text{undefined}" if math.isnan(magnitude) else r"\infty")
        mantissa, _, exponent = super().digits(magnitude).text.partition("e")
        return (
            Term(rf"{mantissa} \times 10^{{{int(exponent)}}}", Binding.PRODUCT)
            if exponent
            else Term(mantissa)
        )

    def column(self, name: str) -> Term:
        return Term(_symbol(name))

    def reads(self, name: str, text: str) -> Term:
        return Term(rf"{_symbol(name)} = \text{{``{_escaped(text)}''}}", Binding.COMPARISON)

    def divide(self, left: Expr, right: Expr) -> Term:
        top, bottom = self.term(left), self.term(right)
        if _fits(top.text, bottom.text):
            parts = (self.within(term, Binding.CHOICE) for term in (top, bottom))
            return Term(r"\frac{{{}}}{{{}}}".format(*parts), Binding.POWER)
        text = rf"{self.within(top, Binding.PRODUCT)} \mathbin{{/}} {self.within(bottom, Binding.POWER)}"
        return Term(text, Binding.PRODUCT)

    def power(self, base: Expr, exponent: Expr) -> Term:
        return Term(f"{self.within(self.term(base), Binding.ATOM)}^{{{self.write(exponent)}}}", Binding.POWER)

    def sqrt(self, operand: Expr) -> Term:
        text = self.write(operand)
        return Term(rf"\sqrt{{{text}}}" if _fits(text) else f"({text})^{{1/2}}", Binding.POWER)

    def absolute(self, operand: Expr) -> Term:
        text = self.write(operand)
        return Term(rf"\left|{text}\right|" if _fits(text) else rf"\lvert {text}\rvert")

    def nonzero(self, term: Term) -> str:
        return self.within(term, Binding.SUM) + r" \ne 0"

    def where(self, condition: Expr, yes: Expr, no: Expr) -> Term:
        test, taken = self.condition(condition), self.within(self.term(yes), Binding.SUM)
        words = [
            rf"\textbf{{if }} {test}",
            rf"\textbf{{ then }} {taken}",
            rf"\textbf{{ else }} {self.write(no)}",
        ]
        return Term(r" \allowbreak ".join(words), Binding.CHOICE)
