"""Released names that the product no longer uses. ``MOVES`` serves each from its old path."""

from collections.abc import Mapping
from typing import Any

from ferrylab.design import ship
from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.motions import motions_of
from ferrylab.design.assessment.parts import Part
from ferrylab.design.assessment.resistance import resistance_of
from ferrylab.design.assessment.shallow_water import squat_of
from ferrylab.design.comfort import ShipResponses

Concept = Mapping[str, Any]
Ship = ShipResponses


def squat_part(concept: Concept, sources: Evidence) -> Part:
    return squat_of(ship.Ship.of(concept), sources) if "water_depth_m" in concept else Part()


def resistance_part(concept: Concept, sources: Evidence) -> Part:
    applies = "offsets" in concept or "tank_model" in concept
    return resistance_of(ship.Ship.of(concept), sources) if applies else Part()


def comfort_part(concept: Concept, sources: Evidence) -> Part:
    return motions_of(ship.Ship.of(concept), sources) if "tank_model" in concept else Part()
