"""The sample data. CREDITS.md beside this file gives its sources, licences and cautions."""

import shutil
from pathlib import Path
from typing import Any

SAMPLE_DATA = Path(__file__).parent / "data"

_DELFT_372 = {"hull": "Delft 372", "lpp_m": 3.0}

# What the sample's tables leave unsaid: the ``files`` block of a sample workspace's params.yaml.
SAMPLE_FILES: dict[str, dict[str, Any]] = {
    "delft372_head_waves.csv": {"constants": _DELFT_372},
    "delft372_resistance.csv": {"constants": _DELFT_372},
    "delft372_demihull_offsets.csv": {
        "constants": {"hull": "Delft 372", "draught_m": 0.15, "centre_spacing_m": 0.70, "water": "fresh"}
    },
    "wigley3_head_waves.csv": {"constants": {"lpp_m": 3.0}},
    "wigley3_offsets.csv": {"constants": {"hull": "Wigley III", "draught_m": 0.1875, "water": "fresh"}},
    "squat_container_ship.csv": {"constants": {"hull": "8,000 TEU model"}},
    "container_ship_offsets.csv": {
        "constants": {"hull": "8,000 TEU model", "draught_m": 0.18, "water": "fresh"}
    },
}


def copy_sample(folder: Path) -> None:
    """Copy the sample's tables into an existing folder, as ordinary writable files."""
    for source in SAMPLE_DATA.iterdir():
        shutil.copyfile(source, folder / source.name)
