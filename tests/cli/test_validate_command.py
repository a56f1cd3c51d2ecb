"""`validate` calls no table good that its study would refuse."""

from pathlib import Path

import pytest

from ferrylab.sample import SAMPLE_DATA, SAMPLE_FILES

pytestmark = pytest.mark.slow

RUNS = "lpp_m,beam_m,draught_m,cb,water_depth_m,speed_m_s,sinkage_m\n"
NOT_ENOUGH = "not enough for its study"


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "dvc.yaml").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FERRYLAB_WORKSPACE", raising=False)

    def run(text, params=""):
        (tmp_path / "params.yaml").write_text(params, encoding="utf-8")
        (tmp_path / "data" / "a.csv").write_text(text, encoding="utf-8")
        return cli("validate", "data/a.csv")

    return run


@pytest.mark.parametrize("path", sorted(SAMPLE_DATA.glob("*.csv")), ids=lambda path: path.name)
def test_the_samples_are_good_and_enough(check, path):
    answer = check(path.read_text(encoding="utf-8"), f"files:\n  a.csv: {SAMPLE_FILES.get(path.name, {})}")
    assert answer.code == 0 and " 0 set aside." in answer.err and "warning:" not in answer.err, answer.err


def test_ships_without_power_are_not_enough(check):
    rows = "".join(f"S{i},{120 + i},20,5.5,4100,19,\n" for i in range(20))
    answer = check("name,lpp_m,beam_m,draught_m,dwt_t,speed_kn,main_power_kw\n" + rows)
    assert answer.code == 0 and NOT_ENOUGH in answer.err and "only 0 ships" in answer.err


def test_squat_runs_are_held_to_the_studys_checks(check):
    answer = check(RUNS + "4,0.5,0.18,0.65,0.25,0.6,0.004\n4,0.5,0.18,0.65,0.25,0,0.001\n")
    assert "at rest" in answer.out and "1 good row(s), 1 set aside" in answer.err and NOT_ENOUGH in answer.err
    answer = check(RUNS + "4,0.5,0.18,0.65,0.25,0.6,-0.004\n")
    assert answer.code == 2 and "positive down" in answer.err


def test_pitch_without_its_unit_is_refused(check):
    rows = "".join(f"pitch,{3 + i},0.5,1\n" for i in range(8))
    answer = check("motion,encounter_frequency_rad_s,amplitude,speed_m_s\n" + rows)
    assert answer.code == 2 and "unit" in answer.err


def test_offsets_that_make_no_hull_are_refused(check):
    answer = check("x_m,z_m,half_breadth_m,draught_m\n" + "".join(f"5,{z},2,3\n" for z in range(20)))
    assert answer.code == 2


def test_a_hull_takes_the_hull_flags_and_may_lack_no_offset(cli, check):
    path = Path(__file__).parents[1] / "cases" / "hulls" / "numbered_waterlines.csv"
    flags = ("--length", 100, "--draught", 6.25)
    assert cli("validate", path, *flags).code == 2
    assert "a good hull, 100 m long" in cli("validate", path, *flags, "--waterline-spacing", 0.625).err
    offsets = (SAMPLE_DATA / "delft372_demihull_offsets.csv").read_text(encoding="utf-8")
    assert NOT_ENOUGH in check(offsets).err
    answer = check(offsets + "1,0.1,wide\n")
    assert answer.code == 2 and "wide" in answer.out


def test_an_own_table_is_held_to_its_study(check):
    text = "v,drag\n" + "".join(f"{v},{v * v}\n" for v in range(12))
    assert check(text, "studies:\n  tow: {file: a.csv, target: drag}").code == 0
    answer = check(text, "studies:\n  tow: {file: a.csv, target: power}")
    assert answer.code == 2 and "no column 'power'" in answer.err


def test_a_record_is_reduced(check):
    speeds = [(step / 20, min(max(step / 20 - 10, 0) / 5, 1)) for step in range(1200)]
    text = "time (s),speed (m/s),sinkage aft (m)\n"
    text += "".join(f"{t},{v},{0.01 * v * v + 1e-5 * (t * 7 % 1)}\n" for t, v in speeds)
    answer = check(text)
    assert answer.code == 2 and "needs the model's" in answer.err
    model = "{lpp_m: 4, beam_m: 0.5, draught_m: 0.18, block_coefficient: 0.65, water_depth_m: 0.4}"
    assert check(text, f"files:\n  a.csv: {{constants: {model}}}").code == 0
