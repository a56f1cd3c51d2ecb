from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from example_records import EXAMPLES

from ferrylab.design.comfort import ships_of
from ferrylab.errors import InputError
from ferrylab.io.kinds.record import read_record
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import merge_tables, read_table
from ferrylab.io.store import load_tables, save_table
from ferrylab.models.transfer.fit import Fitting, fit_curve
from ferrylab.sample import SAMPLE_DATA
from ferrylab.studies.context import Context
from ferrylab.studies.records.tables import reduce_to_tables
from ferrylab.studies.seakeeping.curves import Fitted, split_curves
from ferrylab.studies.seakeeping.series import compare_with_record
from ferrylab.studies.seakeeping.validation import validation_section

pytestmark = pytest.mark.slow
HULL = {"hull": "Delft 372", "lpp_m": 3}
IRREGULAR = EXAMPLES / "synthetic_irregular_waves.csv"


@pytest.fixture(scope="module")
def curves():
    table = read_table(SAMPLE_DATA / "delft372_head_waves.csv", "rao", ReadOptions(constants=HULL))
    measured = split_curves(table.frame.query("froude_length == 0.6"))
    return [Fitted(one, fit_curve(one.curve, Fitting("vector", max_order=5))) for one in measured]


def test_records_are_compared_or_say_why_not(curves, tmp_path):
    def samples(name, path, constants=HULL, **record):
        return reduce_to_tables(path, name, ReadOptions(constants=constants, record=record), tmp_path)

    irregular = samples("a.csv", IRREGULAR, gauge_ahead_m=0)
    regular = samples("b.csv", EXAMPLES / "synthetic_regular_waves.csv")
    stranger = samples("c.csv", IRREGULAR, HULL | {"hull": "Other"})
    assert (list(irregular), list(regular)) == (["motion_record"], ["rao", "motion_record"])
    save_table(merge_tables([tables["motion_record"] for tables in (irregular, regular, stranger)]), tmp_path)
    sections, limits = validation_section(Context(load_tables(tmp_path), tmp_path), curves)
    table = pd.read_csv(tmp_path / "validation.csv").set_index("record")
    assert len(sections) == 1 and set(table.origin) == {"synthetic"}
    assert (table.relative_error["a.csv"] < 0.15).all() and table.relative_error["b.csv"].isna().all()
    assert table.measured_rms["b.csv"].iloc[0] == pytest.approx(0.019 * 2.37 / np.sqrt(2), rel=0.02)
    assert any("c.csv is of 'Other'" in limit for limit in limits)


def test_a_record_finds_the_functions_of_its_own_draught(curves, tmp_path):
    def at(draught_m):
        for fitted in curves:
            condition = replace(fitted.measured.condition, hull=f"Delft 372 (draught {draught_m} m)")
            rows = fitted.measured.rows.assign(draught_m=draught_m)
            yield Fitted(replace(fitted.measured, condition=condition, rows=rows), fitted.fit)

    options = ReadOptions(constants=HULL | {"draught_m": 0.17})
    context = Context(reduce_to_tables(IRREGULAR, "a.csv", options, tmp_path), tmp_path)
    assert "matches none" in validation_section(context, [*at(0.15)])[1][0]
    validation_section(context, [*at(0.15), *at(0.17)])
    assert set(pd.read_csv(tmp_path / "validation.csv").functions) == {"Delft 372 (draught 0.17 m) Fr 0.6"}


def test_a_clipped_record_is_not_compared(curves, tmp_path):
    frame = pd.read_csv(IRREGULAR, comment="#")
    frame["heave [mm]"] = frame["heave [mm]"].clip(-10, 10)
    frame.to_csv(tmp_path / "run.csv", index=False)
    record, _ = read_record(tmp_path / "run.csv", ReadOptions())
    with pytest.raises(InputError, match="heave is clipped"):
        compare_with_record(ships_of(fitted.response for fitted in curves)[0], record)
