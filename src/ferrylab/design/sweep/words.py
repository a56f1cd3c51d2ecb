"""A design space in a few sentences and one short table."""

import re
from collections import Counter

import pandas as pd

from ferrylab.design.assessment.remarks import rounded
from ferrylab.design.assessment.terms import as_sentence, label_of, with_value, without_names
from ferrylab.design.assessment.text import labelled, title_of
from ferrylab.design.assessment.words import MOST_WARNINGS, headline
from ferrylab.design.sweep.space import PASSES, Space
from ferrylab.report.text import text_table


def space_findings(space: Space) -> dict[str, str]:
    table = space.table
    passing = table[table["compliance"].isin(PASSES)]
    sentences = {"Variants": _count(table, passing), "As stated": headline(space.concept)}
    if passing["required_power_kw"].notna().any():
        sentences["Least power"] = _in_words(space, passing.loc[passing["required_power_kw"].idxmin()])
    if len(passing) < len(table) and table["compliance_margin_pct"].notna().any():
        topic = "Most margin" if len(passing) else "Nearest miss"
        best = _in_words(space, table.loc[table["compliance_margin_pct"].idxmax()])
        sentences[topic] = "the same variant" if best == sentences.get("Least power") else best
    sentences["Swept"] = without_names("; ".join([_ranges(space), *space.notes]))
    return {topic: as_sentence(text) for topic, text in sentences.items()}


def space_warnings(space: Space) -> list[str]:
    """The sweep's own, then the gravest and commonest of its variants', each by its first case."""
    counts: Counter[str] = Counter()
    first: dict[str, tuple[int, int, str]] = {}
    for one in space.variants:
        for text, rank in one.cautioned:
            kind = re.sub(r"\(.*\)|more|less|[-+]?\d[\d.,]*", "", text)
            counts[kind] += 1
            first.setdefault(kind, (rank, one.varied["variant"], text))
    lines = [as_sentence(text) for text in space.warnings]
    for kind in sorted(first, key=lambda kind: (first[kind][0], -counts[kind])):
        _, variant, text = first[kind]
        others = f" (and {counts[kind] - 1} more like it)" if counts[kind] > 1 else ""
        lines.append(f"Variant {variant}{others}: {text}")
    return lines[:MOST_WARNINGS]


def short_table(space: Space, rows: pd.DataFrame) -> pd.DataFrame:
    """These rows of ``space.table``, under a designer's headings."""
    varied = [axis.name for axis in space.axes]
    followers = [name for name in ("draught_m", "block_coefficient") if name in rows and name not in varied]
    columns = ["variant", *varied, *followers, "compliance"]
    columns += ["compliance_margin_pct", "required_power_kw", space.comfort]
    columns += ["clearance_m"] * ("clearance_m" in rows and rows["clearance_m"].nunique() > 1)
    digits = {"compliance_margin_pct": 1, "required_power_kw": -1, space.comfort: 1, "clearance_m": 2}
    shown = rows[columns].round(digits | dict.fromkeys(followers, 3))
    marks = rows["unbeaten_complying"].map({True: "of those that comply", False: ""})
    return shown.assign(unbeaten=marks.mask(rows["unbeaten"], "yes")).rename(columns=label_of)


def space_text(space: Space) -> str:
    lines = labelled(space_findings(space), space_warnings(space))
    return "\n".join([title_of(space.concept), *lines, "", text_table(short_table(space, space.table))])


def _count(table: pd.DataFrame, passing: pd.DataFrame) -> str:
    rules = " or ".join(table["rule"].dropna().unique()) or "the rule"
    counts = table["compliance"].value_counts()
    text = f"{len(passing) or 'none'} of {len(table)} meet {rules}"
    if exempt := counts.get("exempt"):
        text += f", {exempt} of them by exemption"
    return text + (f"; {counts['unknown']} have no verdict" if "unknown" in counts else "")


def _ranges(space: Space) -> str:
    return ", ".join(f"{with_value(a.name, *a.values[[0, -1]])} in {a.count:g} steps" for a in space.axes)


def _in_words(space: Space, row: pd.Series) -> str:
    values = ", ".join(with_value(axis.name, row[axis.name]) for axis in space.axes)
    power, margin = row["required_power_kw"], row["compliance_margin_pct"]
    figures = [f"{rounded(power)} kW"] if pd.notna(power) else []
    figures += [f"a margin of {margin:+.1f} %"] if pd.notna(margin) else []
    return f"variant {row['variant']} ({values}): {' and '.join(figures)}"
