"""Files of seakeeping programs and of data loggers."""

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from ferrylab.errors import InputError
from ferrylab.io.kinds.record import read_record
from ferrylab.io.options import ReadOptions
from ferrylab.io.reader import detect_kind, read_table
from ferrylab.io.tables.checks import split_good_rows
from ferrylab.studies.seakeeping.curves import split_curves

SIGNAL = np.round(np.sin(np.arange(120) / 3), 4)


def head_seas(path, **constants):
    table = split_good_rows(read_table(path, "rao", ReadOptions(constants=constants)))
    assert set(table.origins.values()) == {"computed"}
    return split_curves(table.frame, table.origins)


def at(measured, frequency):
    return measured.curve.response[np.argmin(np.abs(measured.curve.frequency_rad_s - frequency))]


def test_shipx_gives_its_values_bow_down(realfiles):
    *slower, heave, pitch = head_seas(realfiles / "responses" / "s175.re1")
    met = 0.3307 + 0.3307**2 / 9.81 * 10.289
    assert (len(slower), heave.condition.hull, heave.condition.lpp_m) == (8, "S175", 175)
    assert [at(heave, met), at(pitch, met)] == pytest.approx(
        [1.00759 - 0.01191j, -0.001792 - 0.012292j], 1e-4
    )
    assert not [
        text for measured in (*slower, heave, pitch) for text in measured.warnings if "shortest" not in text
    ]


def test_wamit_gives_its_values(realfiles):
    curves = head_seas(realfiles / "responses" / "tanker.4", lpp_m=246)
    found = [at(measured, 2 * np.pi / 20.51) for measured in curves]
    assert np.abs(found) == pytest.approx([0.8196, 0.008597], rel=1e-4)
    assert np.angle(found, deg=True) == pytest.approx([0.46, -93.17], abs=0.01)
    assert not [text for measured in curves for text in measured.warnings if "shortest" not in text]


def wamit(folder, ulen):
    """A body that follows the surface."""
    lines = [
        f"{period:14.6E}{180:14.6E}{mode:6d}" + "".join(f"{x:14.6E}" for x in (abs(z), 0, z.real, z.imag))
        for period in (20, 40, 60)
        for mode, z in ((3, 1 + 0j), (5, -1j * ulen * (2 * np.pi / period) ** 2 / 9.81))
    ]
    (folder / "body.4").write_text("\n".join([" WAMIT Numeric Output -- Filename  body.4  ", *lines, ""]))
    return folder / "body.4"


def test_wamits_length_scale_is_asked_for_and_its_origin_moved(tmp_path):
    with pytest.raises(InputError, match=r"pitch is 50 times the wave slope.*ulen_m"):
        head_seas(wamit(tmp_path, 50))
    heave, pitch = head_seas(wamit(tmp_path, 50), ulen_m=50, cg_ahead_m=10)
    number = (2 * np.pi / 60) ** 2 / 9.81
    assert [at(heave, 0), at(pitch, 0) / number * np.exp(10j * number)] == pytest.approx([1, -1j], abs=1e-3)


@pytest.mark.parametrize("name", ["responses/s175.re1", "responses/tanker.4", "loggers/raw1.tdms"])
@pytest.mark.parametrize("keep", [200, 20_001, -5])
def test_a_cut_file_is_called_truncated(realfiles, tmp_path, name, keep):
    cut = tmp_path / name.partition("/")[2]
    cut.write_bytes((realfiles / name).read_bytes()[:keep])
    with pytest.raises(InputError, match="truncated"):
        detect_kind(cut)


@pytest.mark.parametrize(
    ("name", "head"),
    [("a.re1", b""), ("a.4", b" WAMIT"), ("a.lvm", b"LabVIEW Measurement"), ("a.tdms", b"TDSm")],
)
def test_a_huge_file_is_refused_unread(tmp_path, name, head):
    with (tmp_path / name).open("wb") as stream:
        stream.write(head)
        stream.truncate(1_100_000_000)
    with pytest.raises(InputError, match="over the limit"):
        detect_kind(tmp_path / name)


def test_real_logger_files(realfiles):
    """The .lvm file holds two writes of 8,192 samples under one header."""
    record, _ = read_record(realfiles / "loggers" / "multi_ch.lvm", ReadOptions())
    assert (len(record.channels), len(record.time_s), record.step_s) == (3, 2 * 8192, pytest.approx(0.000977))
    assert [channel.values[0] for channel in record.channels] == pytest.approx(
        [0.05253 * 9.80665, 0.234571, 0.24444]
    )
    record, _ = read_record(realfiles / "loggers" / "raw1.tdms", ReadOptions())
    assert (len(record.channels), record.channels[0].unit, record.step_s) == (7, "V", pytest.approx(2e-5))


def lvm(folder, columns="One", mark=".", separator="\t", seconds=(0, 6), restart=False):
    """Two segments of 60 samples at 10 Hz."""
    gap = "||" if columns == "Multi" else "|"
    lines = ["LabVIEW Measurement|", "Separator|Tab", f"X_Columns|{columns}", "***End_of_Header***|"]
    for part, second in enumerate(seconds):
        start = 0 if restart else 6 * part
        header = {"Samples": 60, "Date": "2025/01/01", "Time": f"10:00:{second:02}.5", "Y_Unit_Label": "mm"}
        lines += ["|", "Channels|2"]
        lines += [f"{k}|{v}{gap}{v}|" for k, v in (header | {"X0": start, "Delta_X": 0.1}).items()]
        lines += ["***End_of_Header***|", f"X_Value|wave|{'X_Value|' * (columns == 'Multi')}heave|Comment"]
        for index, value in enumerate(SIGNAL[60 * part : 60 * part + 60]):
            time = "" if columns == "No" else f"{start + index / 10:.3f}"
            lines.append(
                f"{time}|{value}|{f'{time}|' * (columns == 'Multi')}{2 * value}" + "|go" * (index == 3)
            )
    text = "\r\n".join([*lines, ""]).replace(".", mark).replace("|", separator)
    (folder / "run.lvm").write_bytes(text.encode())
    return folder / "run.lvm"


@pytest.mark.parametrize("columns", ["No", "One", "Multi"])
@pytest.mark.parametrize("form", [{}, {"mark": ","}, {"separator": ","}, {"restart": True}])
def test_every_form_of_lvm_gives_the_same_record(tmp_path, columns, form):
    record, _ = read_record(lvm(tmp_path, columns, **form), ReadOptions())
    assert record.time_s == pytest.approx(np.arange(120) / 10)
    assert record.meaning("heave")[0].values == pytest.approx(SIGNAL / 500)


def test_segments_that_are_runs_need_a_choice_and_cut_ones_are_refused(tmp_path):
    path = lvm(tmp_path, seconds=(0, 50), restart=True)
    with pytest.raises(InputError, match="--sheet"):
        read_record(path, ReadOptions())
    assert read_record(path, ReadOptions(sheet="2"))[0].channels[0].values == pytest.approx(SIGNAL[60:] / 1e3)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="truncated"):
        read_record(path, ReadOptions())


def test_tdms_groups_rates_and_time_channels(tmp_path):
    def read(*channels, **options):
        with TdmsWriter(tmp_path / "run.tdms") as writer:
            writer.write_segment([ChannelObject(*channel) for channel in channels])
        return read_record(tmp_path / "run.tdms", ReadOptions(**options))[0]

    fast = ("a", "wave", SIGNAL, {"wf_increment": 0.1, "unit_string": "mm"})
    record = read(fast, ("b", "speed", np.arange(13.0), {"wf_increment": 1.0}))
    assert record.meaning("speed")[0].values == pytest.approx(record.time_s)
    assert record.meaning("wave")[0].values == pytest.approx(SIGNAL / 1000)
    with pytest.raises(InputError, match=r"--sheet NAME.*a, b"):
        read(fast, ("b", *fast[1:]))
    runs = fast, ("b", "time", np.arange(120) / 4), ("b", "wave", SIGNAL)
    assert read(*runs, sheet="b").step_s == 0.25
