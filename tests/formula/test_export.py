"""Exports are run, recalculated in LibreOffice and compiled, and must agree with the formula."""

import re
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import cache, reduce

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ferrylab import models
from ferrylab.errors import InputError
from ferrylab.formula import Formula, Input, as_expr, column, is_text, total
from ferrylab.formula.bounds import with_inputs_of
from ferrylab.formula.export import SUFFIXES, export_formula, formula_text
from ferrylab.formula.expression import OPERATIONS, apply
from ferrylab.models.baselines import BoostingBaseline, GaussianProcessBaseline
from ferrylab.models.predictor import Predictor
from ferrylab.models.selection.conformal import Interval
from ferrylab.models.selection.domain import Domain

A, B = column("a"), column("b")
ODD_NAMES = [
    "Speed (kn)",
    "lambda",
    'say "x"\nnow',
    "=1+1",
    "a b",
    "a_b",
    "math",
    "δ/∇ 船",
    "C:\\new",
    '"""',
    "2",
]
ABOUT = {
    "title": '=1+1 """ \\N{x} <b>',
    "error": "15 % & $5 #1 {a}_^~ Ærø Vesović",
    "domain": "#N/A\x00\n[x]",
}
ARITY = {
    op: getattr(function, "nin", {"where": 3, "add": 3}.get(op, 2)) for op, function in OPERATIONS.items()
}
FAMILIES = {
    "stepwise": models.StepwiseRegressor(degree=2),
    "network": models.LMNetworkRegressor(),
    "sigmoid network": models.LMNetworkRegressor((5, 7, 5), "sigmoid", "sigmoid", "early_stopping"),
    **{shape: models.ANFISRegressor(shape) for shape in ("triangular", "trapezoidal", "bell", "gaussian")},
    "gmdh": models.GMDHRegressor(),
    "rbf": models.RBFRegressor(),
    "frbf": models.FlexibleRBFRegressor("gradient"),
    "pso-frbf": models.FlexibleRBFRegressor("pso"),
    "boosting": BoostingBaseline(),
    "gaussian process": GaussianProcessBaseline(),
}
pytestmark = pytest.mark.filterwarnings("ignore:No fuzzy rule fires")


def ship_formula():
    inputs = [
        Input("lpp_m", "m", 0.9 * column("loa_m"), "Lpp is 90 % of LOA"),
        Input("loa_m", "m", column("lpp_m") / 0.8),
        Input("beam_m", "m", np.where(column("loa_m") > 0, column("loa_m") / 6, 20.0)),
        Input("speed_kn", "kn"),
    ]
    froude = (column("speed_kn") * 0.5 / np.sqrt(10 * column("lpp_m"))).named("froude")
    power = 1000 * froude * column("beam_m") * (1 + is_text("kind", 'Sea "trial"')) + column("loa_m")
    return Formula.of(power, inputs, "power_kw", "kW")


def worked_cases():
    """A formula, its inputs and the answer worked by hand, for each trap."""
    odd = Formula.of(total(2**i * column(name) for i, name in enumerate(ODD_NAMES)), name="return")
    root, ratio = np.sqrt(A).named("root"), (1 / (B - 3)).named("ratio")
    plain = {
        "minus before a power": (-(A**2) + (-A) ** 2 * 10 + as_expr(-3) ** 2, 45),
        "powers of powers": (B ** (A**2) + (B**A) ** 2, 81 + 1 / 81),
        "brackets on the right": (A - (B - 1) - -A / (B / 6) - (-B + 1), -6),
        "arctan2": (np.arctan2(B + 1, A + 2) + np.arctan2(A + 2, A + 2), np.pi / 2),
        "zero to the zero": ((A + 2) ** (B - 3) + (A + 2) ** 0, 2),
        "truth as a number": (np.minimum(A < B, 5) + ((A < B) < 2) - (B <= A), 2),
        "undefined untaken steps": (
            np.where(A < 0, 7, root + np.log(A) + ratio + np.exp(1e3 * B) + A**0.5),
            7,
        ),
        "saturated sigmoid": (1 + 1 / (1 + np.exp(1e3 * B)), 1),
        "open-ended clip": (np.clip(A, -np.inf, np.inf), -2),
        "long sum": (total(i / 7 * B for i in range(3000)), 2999 * 1500 * 3 / 7),
        "deep nest": (reduce(lambda inner, i: np.where(i > B, i, abs(inner)), range(-120, 0), A), 2),
        "wide tree": (reduce(np.maximum, [total([B / 7] * 100) + i for i in range(9)]), 300 / 7 + 8),
        "constant": (as_expr(-1.5e-7), -1.5e-7),
    }
    return {name: (Formula.of(expr), {"a": -2, "b": 3}, value) for name, (expr, value) in plain.items()} | {
        "odd names": (odd, dict.fromkeys(ODD_NAMES, 1), 2047),
        "default from another input": (ship_formula(), {"loa_m": 100, "speed_kn": 18}, 5100),
        "defaults read inputs as given": (ship_formula(), {"lpp_m": 90, "speed_kn": 18}, 6112.5),
        "text": (ship_formula(), {"loa_m": 100, "speed_kn": 18, "kind": ' SEA "Trial" '}, 10100),
    }


@cache
def family_cases():
    """Each family on synthetic ships, asked inside the data and well outside it."""
    random = np.random.default_rng(0)
    ships = pd.DataFrame(
        random.uniform([80, 2e3, 15], [220, 9e3, 28], (80, 3)), columns=["lpp_m", "dwt_t", "v_kn"]
    )
    power = ships.lpp_m * ships.dwt_t**0.5 * ships.v_kn**3 / 5e3
    asked = pd.DataFrame([[151.3, 5400, 21.7], [400, 100, 45]], columns=ships.columns)
    cases = {}
    for name, model in FAMILIES.items():
        answers = model.fit(ships, power).predict(asked)
        for place, row, answer in zip(("inside", "outside"), asked.to_dict("records"), answers, strict=True):
            cases[f"{name} {place}"] = (model.formula(), row, answer)
    return cases


def random_expression(random, depth):
    if not depth or random.random() < 0.15:
        return [A, B, as_expr(random.normal()), as_expr(2), as_expr(-1)][random.integers(5)]
    op = random.choice(list(OPERATIONS))
    node = apply(op, *(random_expression(random, depth - 1) for _ in range(ARITY[op])))
    return node.named("step") if random.random() < 0.2 else node


def is_defined_throughout(node, row):
    values = Formula.of(node)(pd.DataFrame([row]))
    return np.isfinite(values[0]) and all(is_defined_throughout(operand, row) for operand in node.operands)


def python_module(formula, folder, about=ABOUT):
    export_formula(formula, "python", folder / "model.py", about)
    return runpy.run_path(str(folder / "model.py"))


def workbook_with(formula, row, path, bounds=None):
    """Export, and then type ``row`` into the input cells as a user would."""
    export_formula(formula, "xlsx", path, ABOUT, bounds)
    book = openpyxl.load_workbook(path)
    typed = {name.replace("\n", " "): value for name, value in row.items()}
    inputs = with_inputs_of(formula, bounds).inputs
    for name, entry in book.active.iter_rows(min_row=8, max_row=7 + len(inputs), max_col=2):
        entry.value = typed.get(name.value)
    book.save(path)


@pytest.fixture(scope="module")
def recalculate(tmp_path_factory):
    """Give the sheets of workbooks, one for each case, after LibreOffice has computed them."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice (soffice) is not installed")
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}"

    def run(cases, bounds=None):
        folder = tmp_path_factory.mktemp("workbooks")
        paths = [folder / f"{number}.xlsx" for number in range(len(cases))]
        for path, (formula, row, _) in zip(paths, cases.values(), strict=True):
            workbook_with(formula, row, path, bounds)
        command = [
            "soffice",
            profile,
            "--headless",
            "--convert-to",
            "xlsx",
            "--outdir",
            folder / "done",
            *paths,
        ]
        subprocess.run(command, check=True, capture_output=True, timeout=600)
        books = [openpyxl.load_workbook(folder / "done" / path.name, data_only=True) for path in paths]
        return {name: book.active for name, book in zip(cases, books, strict=True)}

    return run


def expected(cases):
    return pytest.approx({name: answer for name, (_, _, answer) in cases.items()}, rel=1e-9)


@pytest.mark.parametrize("make_cases", [worked_cases, family_cases])
def test_python_gives_the_answer(make_cases, tmp_path):
    cases = make_cases()
    answers = {
        name: python_module(formula, tmp_path)["predict"](**row) for name, (formula, row, _) in cases.items()
    }
    assert answers == expected(cases)


@pytest.mark.parametrize("make_cases", [worked_cases, family_cases])
def test_the_workbook_gives_the_answer(make_cases, recalculate):
    cases = make_cases()
    assert {name: sheet["B4"].value for name, sheet in recalculate(cases).items()} == expected(cases)


@settings(max_examples=200)
@given(
    seed=st.integers(0, 10**6), a=st.sampled_from([0.0, -1.0, 0.37, 2.0]), b=st.sampled_from([0.0, -2.6, 1.0])
)
def test_python_equals_numpy_on_random_expressions_defined_or_not(tmp_path_factory, seed, a, b):
    formula = Formula.of(random_expression(np.random.default_rng(seed), 4))
    answer = python_module(formula, tmp_path_factory.getbasetemp())["predict"](a=a, b=b)
    assert type(answer) is float
    np.testing.assert_allclose(answer, formula(pd.DataFrame({"a": [a], "b": [b]}))[0], rtol=1e-9, atol=1e-12)


def test_the_workbook_equals_numpy_on_random_expressions(recalculate):
    random, row = np.random.default_rng(0), {"a": 0.37, "b": -1.6}
    drawn = (random_expression(random, 3) for _ in range(400))
    terms = [
        (node * 1).named(f"case_{i}") for i, node in enumerate(drawn) if is_defined_throughout(node, row)
    ]
    sheet = recalculate({"all": (Formula.of(total(terms)), row, None)})["all"]
    found = dict(sheet.iter_rows(max_col=2, values_only=True))
    assert len(terms) > 150
    for term in terms:
        assert found[term.label] == pytest.approx(
            Formula.of(term)(pd.DataFrame([row]))[0], rel=1e-9, abs=1e-12
        )


def test_the_workbook_shows_what_is_missing_or_assumed(recalculate):
    cases = {
        "empty": (ship_formula(), {"loa_m": 100}, None),
        "text for a number": (ship_formula(), {"loa_m": 100, "speed_kn": 18, "lpp_m": "90 m"}, None),
    }
    sheets = recalculate(cases)
    assert [sheet["B4"].value for sheet in sheets.values()] == ["#N/A", "#N/A"]
    statuses = {row[0]: row[4] for row in sheets["empty"].iter_rows(min_row=8, max_row=11, values_only=True)}
    assert statuses == {"lpp_m": "assumed", "loa_m": "given", "beam_m": "assumed", "speed_kn": "missing"}


@pytest.mark.parametrize("case", ["long sum", "deep nest", "wide tree"])
def test_cells_stay_within_excels_limits(case, tmp_path):
    export_formula(worked_cases()[case][0], "xlsx", tmp_path / "model.xlsx")
    for (cell,) in openpyxl.load_workbook(tmp_path / "model.xlsx").active["B1:B200"]:
        text = str(cell.value)
        assert len(text) <= 8192
        assert np.cumsum([(char == "(") - (char == ")") for char in text]).max() <= 64


def test_users_text_stays_text_in_the_workbook(tmp_path):
    formula = Formula.of(
        column("=1+1") * is_text("kind", "x"), [Input("kind", "=2+2", example="=3+3")], "=4+4"
    )
    export_formula(formula, "xlsx", tmp_path / "model.xlsx", {"title": "=5+5", "=6+6": "=7+7"})
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "model.xlsx").active for cell in row]
    kinds = {(cell.value, cell.data_type) for cell in cells if re.fullmatch(r"=\d\+\d", str(cell.value))}
    assert kinds == {(f"={n}+{n}", "s") for n in range(1, 8)}


def test_the_workbook_opens_on_the_examples(tmp_path):
    formula = ship_formula()
    examples = {"loa_m": 100.0, "speed_kn": 18.0}
    inputs = tuple(replace(item, example=examples.get(item.name)) for item in formula.inputs)
    export_formula(replace(formula, inputs=inputs), "xlsx", tmp_path / "model.xlsx")
    rows = {row[0]: row[1:3] for row in openpyxl.load_workbook(tmp_path / "model.xlsx").active.values}
    assert rows["speed_kn"] == (18, "kn")
    assert rows["ferrylab's value for the example"][0] == pytest.approx(5100)


@pytest.mark.parametrize("empty", [None, float("nan"), pd.NA, ""])
def test_python_takes_empty_cells_and_extra_columns(empty, tmp_path):
    module, row = python_module(ship_formula(), tmp_path), {"loa_m": "100", "speed_kn": 18, "name": "Aurora"}
    assert module["predict"](**row, lpp_m=empty, kind=empty) == pytest.approx(5100)
    assert module["assumptions"](**row, lpp_m=empty, beam_m=20) == ["Lpp is 90 % of LOA"]


def test_python_names_a_missing_or_unreadable_input(tmp_path):
    predict = python_module(ship_formula(), tmp_path)["predict"]
    with pytest.raises(ValueError, match=r"missing: give lpp_m \(m\), or loa_m"):
        predict(speed_kn=18)
    with pytest.raises(ValueError, match="'speed_kn' must be a number, not 'fast'"):
        predict(loa_m=100, speed_kn="fast")


def test_python_runs_with_the_standard_library_alone(tmp_path):
    assert python_module(ship_formula(), tmp_path)["__doc__"].startswith(ABOUT["title"])
    code = "import model; print(round(model.predict(loa_m=100, speed_kn=18)))"
    assert subprocess.check_output([sys.executable, "-S", "-c", code], cwd=tmp_path, text=True) == "5100\n"


@given(names=st.lists(st.text(), min_size=3, max_size=3, unique=True))
def test_any_text_can_name_an_input_a_step_or_a_choice(tmp_path_factory, names):
    first, second, third = names
    expr = (2 * column(first)).named(third) + column(second) + is_text(third, first)
    formula = Formula.of(expr, [Input(second, third, 5.0, third), Input(third, example=first)], second, third)
    folder = tmp_path_factory.getbasetemp()
    assert python_module(formula, folder, {"title": first, second: third})["predict"](**{first: 1}) == 7
    export_formula(formula, "xlsx", folder / "any.xlsx", {"title": first, second: third})
    assert openpyxl.load_workbook(folder / "any.xlsx").active["B4"].data_type == "f"


def test_text_reads_as_equations():
    step = ((A - -2.5) / (B * 4)).named("ratio")
    formula = Formula.of(
        np.where(step < 1, -(step**2), 1 + -3 * column("Speed (kn)")), name="squat", unit="m"
    )
    assert formula_text(formula).splitlines()[-5:] == [
        "Steps",
        "  ratio = (a + 2.5) / (b * 4)",
        "",
        "Result (m)",
        "  squat = if ratio < 1 then -ratio^2 else 1 - 3 * [Speed (kn)]",
    ]


def test_latex_reads_as_mathematics(tmp_path):
    export_formula(
        Formula.of((A / np.sqrt(B)) ** 2 - 2.5e-9 * column("lpp_m")), "latex", tmp_path / "model.tex"
    )
    equation = r"y = \left(\frac{a}{\sqrt{b}}\right)^{2} - 2.5 \times 10^{-9} \cdot \text{lpp\_m}"
    assert equation in (tmp_path / "model.tex").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_and_stays_within_the_margins(tmp_path):
    random = np.random.default_rng(0)
    parts = [formula.expression for formula, _, _ in (worked_cases() | family_cases()).values()]
    parts += [random_expression(random, 4) for _ in range(60)]
    formula = Formula.of(total(part.named("part") for part in parts), ship_formula().inputs)
    export_formula(formula, "latex", tmp_path / "model.tex", ABOUT)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "model.tex"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, errors="replace", check=False
    )
    assert done.returncode == 0, done.stdout[-1000:]
    assert "Overfull" not in done.stdout


@pytest.mark.slow
def test_exports_compute_an_interval_that_reads_an_input_of_its_own(recalculate, tmp_path):
    length = Input("lpp_m", "m", 0.5 * column("loa_m"), "half of LOA")
    spread = Formula.of((100 / column("lpp_m")).named("t"), [length], "spread")
    formula = Formula.of((2 * A).named("t") + 1)
    bounds = Predictor("any", formula, Interval(np.log(2), relative=True), Domain(), spread=spread).bounds
    row = {"a": 4, "loa_m": 100}  # 9, within a factor of 2 squared
    for form, suffix in SUFFIXES.items():
        export_formula(formula, form, tmp_path / f"model{suffix}", ABOUT, bounds)
    module = runpy.run_path(str(tmp_path / "model.py"))
    assert (module["predict"](a=4), *module["interval"](**row)) == pytest.approx((9, 2.25, 36))
    assert "upper" in (tmp_path / "model.tex").read_text(encoding="utf-8")
    sheets = recalculate({"whole": (formula, row, 9), "no length": (formula, {"a": 4}, 9)}, bounds)
    assert [sheets["whole"][cell].value for cell in ("B4", "B6", "D6")] == pytest.approx([9, 2.25, 36])
    assert [sheets["no length"][cell].value for cell in ("B4", "B6")] == [9, "#N/A"]


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=", ".join(SUFFIXES)):
        export_formula(ship_formula(), "pdf", tmp_path / "model.pdf")
