"""The four studies on the sample data, through the real stack, as a new user meets them."""

import json
import os
import re
import runpy
import shlex
import shutil
import sqlite3
from contextlib import closing
from html.parser import HTMLParser
from urllib.error import HTTPError

import pandas as pd
import pytest
from stack import (
    CHECKOUT,
    background,
    call,
    commit,
    comparisons,
    fetch,
    free_port,
    mlflow_client,
    predict_through_mlflow,
    runs,
    wait_for,
)

from ferrylab.io.reader import read_table
from ferrylab.io.writing import records
from ferrylab.workspace.champions import load_champion
from ferrylab.workspace.layout import Workspace

STUDIES = ("power", "squat", "seakeeping", "hull")
FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "speed_kn": 22}
AWKWARD_NAMES = ("=1+1", "<b>x</b>")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """A new workspace with a few rows of the user's own, and the output of its first run."""
    parent = tmp_path_factory.mktemp("sample")
    call(parent, "ferrylab", "init", "my ferries")
    root = parent / "my ferries"
    rows = [{**FERRY, "name": name, "main_power_kw": 90_000, "gt": 30_000} for name in AWKWARD_NAMES]
    rows.append({**rows[0], "name": "Typo", "beam_m": -27})
    pd.DataFrame(rows).to_csv(root / "data" / "ours.csv", index=False)
    commit(root)
    return root, call(root, "ferrylab", "run", "--quick")


@pytest.fixture
def root(first_run):
    return first_run[0]


def test_the_first_run_prints_each_leaderboard_and_exits_cleanly(first_run):
    root, done = first_run
    assert re.findall(r"^== (\w+) ==$", done.stdout, re.MULTILINE) == list(STUDIES)
    assert "index.html" in done.stdout
    assert "Traceback" not in done.stderr
    assert "could not be fitted" not in done.stderr
    assert call(root, "git", "status", "--porcelain").stdout.split() == ["M", "data.dvc", "??", "dvc.lock"]
    assert done.stderr.splitlines()[-1].startswith("Run succeeded: power, squat, seakeeping, hull done;")


def test_a_bad_row_is_set_aside(root):
    set_aside = pd.read_csv(root / "reports/data/set_aside.csv").query("file == 'ours.csv'")
    assert set_aside[["row", "column", "value"]].astype(str).to_numpy().tolist() == [["4", "beam_m", "-27"]]


def test_prefect_records_every_task_run(first_run):
    root, done = first_run
    with closing(sqlite3.connect(root / ".ferrylab/prefect/prefect.db")) as database:
        recorded = database.execute("SELECT name, state_type FROM task_run").fetchall()
        artifacts = {key for (key,) in database.execute("SELECT key FROM artifact")}
    planned = dict(re.findall(r"(\w+): (\d+) fits made", done.stderr))
    steps = ["snapshot", "read", "validate", "report", "record in DVC", *STUDIES]
    steps += [f"{study}: track" for study in STUDIES]
    steps += ["power: EEXI filter and outliers", *(f"{study}: prepare" for study in STUDIES[1:])]
    assert {state for _, state in recorded} == {"COMPLETED"}
    assert sorted(name for name, _ in recorded if name in steps) == sorted(steps)
    assert len(recorded) - len(steps) == sum(map(int, planned.values())) > 30
    assert artifacts >= {"set-aside-rows", *(f"{study}-leaderboard" for study in STUDIES)}


@pytest.mark.parametrize("study", STUDIES)
def test_runs_of_a_study_can_be_compared(root, study):
    logged = runs(root, study)
    saved = json.loads((root / "reports" / study / "result.json").read_text(encoding="utf-8"))["result"]
    assert sorted(run.info.run_name for run in logged) == sorted(run["name"] for run in saved["runs"])
    assert all(
        {"data_hash", "code_version", "seed", "data_version"} <= set(run.data.params) for run in logged
    )
    assert set.intersection(
        *(set(run.data.metrics) for run in logged if run.data.params["role"] != "reference")
    )
    assert logged[0].info.run_name == saved["candidate"]["name"]
    artifacts = {item.path for item in mlflow_client(root).list_artifacts(logged[0].info.run_id)}
    assert "equation.txt" in artifacts
    with_model = {
        run["name"] for run in saved["runs"] if any("model.json" in name for name in run["artifacts"])
    }
    assert {run.info.run_name for run in logged if run.outputs.model_outputs} == with_model
    [parent] = comparisons(root, study)
    assert mlflow_client(root).list_artifacts(parent.info.run_id, "study")


def test_the_champion_serves_without_ferrylab_and_agrees_with_it(root, tmp_path):
    barred = tmp_path / "barred" / "ferrylab"
    barred.mkdir(parents=True)
    (barred / "__init__.py").write_text("raise ImportError('ferrylab is not installed here')")
    absent = {"PYTHONPATH": str(barred.parent), "MLFLOW_TRACKING_URI": f"sqlite:///{root / 'mlflow.db'}"}
    call(tmp_path, "python", "-c", "import ferrylab", expect=1, **absent)
    predictor = load_champion(Workspace(root), "power")
    fleet = read_table(root / "data/ferries.csv", "fleet").frame
    ships = fleet[[item.name for item in predictor.inputs if item.name in fleet]]
    expected, port = predictor.predict(fleet), free_port()
    assert expected["in_domain"].nunique() == 2
    serve = ("mlflow", "models", "serve", "-m", "models:/ferrylab-power@champion", "--env-manager", "local")
    with background(
        tmp_path, *serve, "--host", "127.0.0.1", "--port", port, log=tmp_path / "log", **absent
    ) as server:
        url = f"http://127.0.0.1:{port}"
        wait_for(lambda: server.poll() is not None or fetch(f"{url}/version"), "the model's server", 0.5)
        assert server.poll() is None, (tmp_path / "log").read_text()
        served = fetch(f"{url}/invocations", {"dataframe_records": records(ships)})["predictions"]
        pd.testing.assert_frame_equal(pd.DataFrame(served), expected.reset_index(drop=True), rtol=1e-12)
        without_length = {name: value for name, value in FERRY.items() if name != "lpp_m"}
        for wrong in ({"length": 170, "beam": 27}, without_length, {**FERRY, "beam_m": "wide"}):
            with pytest.raises(HTTPError, match="400"):
                fetch(f"{url}/invocations", {"dataframe_records": [wrong]})


@pytest.mark.parametrize("study", STUDIES)
def test_each_champion_answers_its_example_as_ferrylab_does(root, study):
    import mlflow

    version = mlflow_client(root).get_model_version_by_alias(f"ferrylab-{study}", "champion")
    model = mlflow.pyfunc.load_model(version.source)
    expected = load_champion(Workspace(root), study).predict(model.input_example)
    assert expected["prediction"].notna().all()
    pd.testing.assert_frame_equal(model.predict(model.input_example), expected)


def test_command_registry_and_export_give_one_answer(root, tmp_path):
    pd.DataFrame([FERRY]).to_csv(tmp_path / "ferry.csv", index=False)
    [row] = json.loads(
        call(root / "data", "ferrylab", "predict", "power", tmp_path / "ferry.csv", "--format", "json").stdout
    )
    assert row["in_domain"]
    assert 10_000 < row["lower"] < row["prediction"] < row["upper"] < 45_000
    assert predict_through_mlflow(root, "power", FERRY, tmp_path) == pytest.approx(
        row["prediction"], rel=1e-9
    )
    call(root, "ferrylab", "export", "power", "--to", "python", "--out", tmp_path / "power.py")
    assert runpy.run_path(tmp_path / "power.py")["predict"](**FERRY) == pytest.approx(
        row["prediction"], rel=1e-9
    )


def test_part_of_a_name_picks_its_best_model_and_a_wrong_value_is_named(root, tmp_path, cli, monkeypatch):
    monkeypatch.chdir(root)
    names = pd.read_csv(root / "reports/squat/leaderboard.csv")["model"]
    answer = cli("export", "squat", "--to", "latex", "--out", tmp_path / "squat.tex", "--model", "anfis")
    assert f"Wrote {names[names.str.contains('ANFIS')].iloc[0]} to" in answer.err
    pd.DataFrame([{**FERRY, "dwt_t": 5e6}]).to_csv(tmp_path / "kg.csv", index=False)
    [row] = cli("predict", "power", tmp_path / "kg.csv", "--format", "json").rows
    assert (row["in_domain"], row["prediction"] > 0) == (False, True)
    assert row["reason"].startswith("dwt_t")


def test_the_ui_opens_on_the_latest_comparison_ranked(root, tmp_path):
    port, log = free_port(), tmp_path / "log"
    with background(root, "ferrylab", "ui", "--port", port, log=log):
        api = f"http://127.0.0.1:{port}/api/2.0/mlflow"
        wait_for(lambda: fetch(f"{api}/experiments/search", {"max_results": 20}), "the UI", 0.5)
        experiment, key, study = re.search(
            r"(\d+)/runs\?viewStateShareKey=(\w+).*\s.* of (\w+)\.", log.read_text()
        ).groups()
        view = json.loads(
            mlflow_client(root).get_experiment(experiment).tags[f"mlflow.sharedViewState.{key}"]
        )
        search = {"filter": view["searchFilter"], "order_by": [f"{view['orderByKey']} ASC"]}
        shown = fetch(f"{api}/runs/search", {"experiment_ids": [experiment], "max_results": 500, **search})[
            "runs"
        ]
    board = pd.read_csv(root / "reports" / study / "leaderboard.csv").dropna(subset=view["orderByKey"][9:-1])
    metric = view["orderByKey"][9:-1]
    errors = [item["value"] for run in shown for item in run["data"]["metrics"] if item["key"] == metric]
    assert errors == pytest.approx(sorted(board[metric]))
    assert view["selectedColumns"][0] == view["orderByKey"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data.strip())


def test_the_report_is_self_contained_and_keeps_text_as_text(root):
    page = Page((root / "reports/index.html").read_text(encoding="utf-8"))
    links = [attrs[key] for _, attrs in page.tags for key in ("src", "href") if key in attrs]
    assert len(links) > 20
    docs = [link for link in links if not link.startswith(("data:", "#"))]
    assert "data/docs/fleet.html" in docs
    for link in docs:
        tags = Page((root / "reports" / link).read_text(encoding="utf-8")).tags
        assert not {"script", "link", "img"} & {tag for tag, _ in tags}
    fleet = " ".join(Page((root / "reports/data/docs/fleet.html").read_text(encoding="utf-8")).texts)
    assert "Failed" in fleet and "unexpected values found" in fleet
    assert not {"script", "b"} & {tag for tag, _ in page.tags}
    assert set(AWKWARD_NAMES) <= set(page.texts)
    tables = [path.read_text(encoding="utf-8") for path in (root / "reports").rglob("*.csv")]
    assert any("'=1+1" in table for table in tables)
    assert not any(re.search(r"(^|,)=1\+1", table, re.MULTILINE) for table in tables)


@pytest.mark.skipif(shutil.which("chromium") is None, reason="needs Chromium")
def test_the_report_renders_and_prints_in_chromium(root, tmp_path):
    probe = """<script>addEventListener("load", () => document.title = JSON.stringify({
        images: document.images.length,
        broken: [...document.images].filter(image => !image.naturalWidth).length,
        overflow: document.documentElement.scrollWidth - innerWidth}))</script>"""
    html = (root / "reports/index.html").read_text(encoding="utf-8")
    (tmp_path / "probed.html").write_text(html.replace("<head>", "<head>" + probe), encoding="utf-8")
    chromium = [
        "chromium",
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]
    chromium += [
        "--disable-background-networking",
        "--disable-component-update",
        f"--user-data-dir={tmp_path}/profile",
    ]
    chromium += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    dom = call(tmp_path, *chromium, "--dump-dom", (tmp_path / "probed.html").as_uri()).stdout
    seen = json.loads(re.search("<title>(.*?)</title>", dom)[1])
    assert seen["images"] > 15
    assert (seen["broken"], seen["overflow"] <= 0) == (0, True)
    call(tmp_path, *chromium, f"--print-to-pdf={tmp_path}/report.pdf", (root / "reports/index.html").as_uri())
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) > len(STUDIES)


def documented_commands():
    """Each ferrylab command in an ``sh`` block. Runs of the pipeline come last, as they change things."""
    commands = []
    pages = {*(CHECKOUT / "docs").glob("*.md")} - {CHECKOUT / "docs/walkthrough.md"}  # which has its own test
    for page in [CHECKOUT / "README.md", *sorted(pages)]:
        for block in re.findall(
            r"^```sh\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
        ):
            lines = [shlex.split(line, comments=True) for line in block.replace("\\\n", " ").splitlines()]
            commands += [tuple(words[1:]) for words in lines if words[:1] == ["ferrylab"]]
    return sorted(dict.fromkeys(commands), key=lambda words: (words[0] == "run", "paper" in words))


@pytest.mark.parametrize("words", documented_commands(), ids=" ".join)
def test_documented_commands_work(root, words, cli, monkeypatch, joined):
    if words[0] == "run":
        assert "== " in call(root, "ferrylab", *words, "--quick", **joined).stdout
    else:
        monkeypatch.chdir(root)
        answer = cli(*words)
        assert answer.code == 0, answer.err
        assert answer.out or answer.err
