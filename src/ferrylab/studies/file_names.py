"""The files of a study's folder that an assessment reads."""

FLEET_FILE = "fleet.csv"  # power: the usable ships
FUNCTIONS_FILE = "transfer_functions.json"  # seakeeping
TANK_COMPARISON_FILE = "tank_comparison.csv"  # hull
