"""A concept's motions, and the comfort of its passengers."""

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.assessment.parts import Part
from ferrylab.design.comfort import assess_comfort
from ferrylab.design.ship import Ship
from ferrylab.errors import InputError


def motions_of(ship: Ship, sources: Evidence) -> Part:
    if ship.tank_model is None:
        return Part()
    if not sources.transfer_functions.is_file():
        return Part(warnings=["not assessed: `ferrylab run --study seakeeping` fits the tank models first"])
    speed = ship.speed_m_s
    try:
        comfort = assess_comfort(sources.transfer_functions, ship.tank_model, ship.lpp_m, speed)
    except InputError as error:
        # A model may have been towed in calm water only.
        if ship.tank_model.casefold() not in {str(hull).casefold() for hull in sources.tank_runs["hull"]}:
            raise
        return Part(warnings=[f"not assessed: {error}"])
    amidships = comfort.table[comfort.table["position"] == "centre"]
    figures = {f"msi_sea_state_{row.sea_state}_pct": row.msi_pct for row in amidships.itertuples()}
    return Part(
        comfort.table,
        figures | {"comfort_in_domain": comfort.in_domain},
        comfort.assumptions,
        comfort.warnings,
    )
