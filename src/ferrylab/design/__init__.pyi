from .comfort import comfort_of as comfort_of
from .comfort import ships_of as ships_of
from .craft import resistance_of_file as resistance_of_file
from .powering.ships import power_fleet as power_fleet
from .rules.eedi import screen_new_ships as screen_new_ships
from .rules.eexi import screen_fleet as screen_fleet
from .ship import Ship as Ship
from .squat import squat_by_formula as squat_by_formula
