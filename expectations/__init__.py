"""Great Expectations suites, one a kind of table. A workspace's own copies take the place of these."""

from pathlib import Path

PACKAGED_SUITES = Path(__file__).parent
