"""An assessment as plain text: the answer in about a dozen lines, and the rest on request."""

import textwrap
from collections.abc import Mapping, Sequence

from ferrylab.design.assessment.concepts import Assessment, in_words
from ferrylab.design.assessment.terms import label_of, with_value
from ferrylab.design.assessment.words import MOST_WARNINGS, findings, short_findings, short_tables
from ferrylab.report.text import readable, text_table

_WIDTH, _LABEL = 120, 15
_PARTICULARS = ("lpp_m", "beam_m", "draught_m", "dwt_t", "speed_kn")


def particulars_of(one: Assessment, *others: str) -> list[str]:
    return [with_value(name, one.given[name]) for name in (*_PARTICULARS, *others) if name in one.given]


def title_of(one: Assessment) -> str:
    variant = f", variant {one.varied['variant']}" if one.varied else ""
    return f"{readable(one.figures['name'])}{variant}: {', '.join(particulars_of(one))}"


def answer_text(one: Assessment) -> str:
    """The verdicts, and the warnings that weigh most."""
    warnings = [text for text, _ in one.cautioned]
    return "\n".join([title_of(one), *labelled(short_findings(one), warnings[:MOST_WARNINGS])])


def full_text(one: Assessment) -> str:
    """Every finding, warning, table and assumption."""
    lines = [title_of(one), *labelled(findings(one), one.ranked_warnings)]
    for caption, table in short_tables(one).items():
        lines += ["", f"  {caption}", textwrap.indent(text_table(table.rename(columns=label_of)), "    ")]
    if one.assumptions:
        lines += ["", "  Assumed", *(_wrapped("    ", text, 6) for text in in_words(one.assumptions))]
    return "\n".join(lines)


def labelled(sentences: Mapping[str, str], warnings: Sequence[str]) -> list[str]:
    """Each sentence beside its topic."""
    rows = [*sentences.items(), *(("Warning", text) for text in warnings)]
    width = max([_LABEL, *(len(topic) + 2 for topic, _ in rows)])
    return [_wrapped(f"  {topic:<{width}}", text, width + 2) for topic, text in rows]


def _wrapped(start: str, text: str, indent: int) -> str:
    """A figure stays on the line of its per cent sign."""
    unbroken = readable(text).replace(" %", "\0%")
    lines = textwrap.fill(
        unbroken, _WIDTH, initial_indent=start, subsequent_indent=" " * indent, break_on_hyphens=False
    )
    return lines.replace("\0", " ")
