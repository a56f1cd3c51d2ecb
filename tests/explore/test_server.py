"""The server, called in this process."""

import shutil
import socket

import pytest
import yaml
from fastapi.testclient import TestClient

import ferrylab
from ferrylab.explore.server import MOST_BYTES, create_app
from ferrylab.io.kinds.concepts import read_concepts
from ferrylab.sample import SAMPLE_DATA
from ferrylab.workspace.sources import Sources

FERRY = {"lpp_m": 170, "beam_m": 27, "draught_m": 6.5, "dwt_t": 5000, "speed_kn": 22}
CLIMATE = [{"significant_height_m": 1, "peak_period_s": 6, "share_pct": 100}]
CONCEPTS = [
    FERRY,
    FERRY | {"loa_m": 187, "displacement_t": 18000, "ice_class": "IA", "wave_climate": CLIMATE},
    FERRY | {"offsets": "lines.csv", "offsets_draught_m": 0.1875},
    FERRY | {"speed_kn": "fast"},
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    shutil.copy(SAMPLE_DATA / "wigley3_offsets.csv", folder / "lines.csv")
    (folder / "c.yaml").write_text(yaml.safe_dump(CONCEPTS), encoding="utf-8")
    app = create_app(read_concepts(folder / "c.yaml"), Sources(None, folder), 8123)
    return TestClient(app, "http://127.0.0.1:8123")


def ask(client, what="assess", concept=0, **values):
    return client.post(f"/api/{what}", json={"concept": concept, "values": values})


def test_the_figures_are_those_of_assess(client):
    view = ask(client, lpp_m="600 ft", draught_m="6,4", dwt_t="5,200", fuel="lng").json()
    (row,) = ferrylab.assess(FERRY | {"lpp_m": 182.88, "draught_m": 6.4, "dwt_t": 5200, "fuel": "lng"})
    assert view["figures"] == pytest.approx(row.summary | {"name": "concept 1"}, nan_ok=True)
    assert view["assumed"]["block_coefficient"] == 0.6
    assert "ferrylab init" in view["note"]
    assert "state gross tonnage" in " ".join(view["warnings"])


def test_what_the_file_states_is_kept_and_its_other_lengths_follow(client):
    groups = client.get("/api/concepts/1").json()["groups"]
    names = {field["name"] for group in groups for field in group["fields"]}
    assert {"displacement_t", "ice_class"} <= names
    assert not {"block_coefficient", "loa_m", "wave_climate"} & names
    saved = yaml.safe_load(ask(client, "yaml", 1, lpp_m="200").text)
    assert saved == CONCEPTS[1] | {"lpp_m": 200, "loa_m": 220}


def test_the_body_plan_is_of_the_lines_that_the_file_names(client):
    body = ask(client, concept=2, beam_m="24").json()["body"]
    assert body["caption"] == "from its lines"
    assert max(y for section in body["sections"] for y in section["y"]) == pytest.approx(12, rel=0.02)


@pytest.mark.parametrize(
    ("values", "field", "message"),
    [
        ({"beam_m": "wide"}, "beam_m", "ide"),
        ({"beam_m": " "}, "beam_m", "needed"),
        ({"gt": "n/a"}, "gt", "Give a number"),
        ({"dwt_t": "90000"}, "dwt_t", "DWT/(L·B·T)"),
        ({"eedi_phase": "9"}, "eedi_phase", "not one of"),
        ({"speed_kn": 22}, "speed_kn", "string"),
        ({"offsets": "lines.csv"}, "", "no field 'offsets'"),
        ({"Wave climate": "c.yaml"}, "", "no field"),
    ],
)
def test_bad_input_names_its_field(client, values, field, message):
    answer = ask(client, **values)
    assert answer.status_code == 422
    assert message in answer.json()["errors"][field]


def test_a_form_that_no_hull_can_have_is_told_beside_its_field(client):
    view = ask(client, midship_coefficient="0.5").json()
    assert view["doubtful"]
    assert "not computed" in view["beside_fields"]["midship_coefficient"]


def test_a_bad_value_in_the_file_can_be_put_right_on_the_page(client):
    assert client.get("/api/concepts/3").status_code == 200
    assert list(ask(client, concept=3).json()["errors"]) == ["speed_kn"]
    assert ask(client, "yaml", 3, speed_kn="20").status_code == 200


def test_only_the_page_itself_is_answered(client):
    def status(**headers):
        return client.post("/api/yaml", json={}, headers=headers).status_code

    assert status(origin="http://127.0.0.1:8123") == status(host="localhost:8123") == 200
    assert status(host="ferries.example:8123") == status(host="127.0.0.1:9") == 400
    assert status(origin="http://ferries.example") == status(origin="null") == 403
    assert client.post("/api/yaml", content="{}", headers={"content-type": "text/plain"}).status_code == 415
    assert ask(client, name="x" * MOST_BYTES).status_code == 413
    assert client.post("/api/yaml", content=iter([b"{}"])).status_code == 411


def test_only_the_pages_files_are_served(client):
    for name in ("", "explore.js", "plotly.min.js"):
        answer = client.get(f"/{name}")
        assert answer.status_code == 200
        assert "script-src 'self';" in answer.headers["content-security-policy"]
    for name in ("..%2Fserver.py", "c.yaml", "docs", "api/concepts/4", "api/concepts/-1"):
        assert client.get(f"/{name}").status_code == 404


def test_the_command_names_what_stops_it(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        answer = cli("explore", "--port", taken.getsockname()[1])
    assert (answer.code, "Choose another with --port" in answer.err) == (1, True)
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(FERRY | {"offsets": "gone.csv"}), encoding="utf-8")
    answer = cli("explore", "c.yaml")
    assert (answer.code, "no file gone.csv" in answer.err) == (2, True)
