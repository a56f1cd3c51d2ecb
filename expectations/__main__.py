"""``python -m ferrylab.expectations [FOLDER]`` writes the default suites again."""

import argparse
from pathlib import Path

from ferrylab.expectations import PACKAGED_SUITES
from ferrylab.expectations.generate import write_suites

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        prog="python -m ferrylab.expectations", description="Write the default suites."
    )
    parser.add_argument(
        "folder", nargs="?", type=Path, default=PACKAGED_SUITES, help="default: the package's own"
    )
    write_suites(parser.parse_args().folder)
