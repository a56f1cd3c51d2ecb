"""The study's section on passengers: every hull at full size, at each tested speed, in each sea."""

from collections.abc import Sequence

from ferrylab.design.comfort import ShipResponses, comfort_of_each, sea_state
from ferrylab.io.writing import write_csv
from ferrylab.naval.motions.comfort import PASSENGER_LIMIT_M_S2
from ferrylab.naval.motions.waves import SeaState
from ferrylab.studies.context import Context
from ferrylab.studies.result import Block, Grid, Paragraph, Section
from ferrylab.studies.seakeeping.curves import Fitted, fitted_ships, with_origins
from ferrylab.studies.seakeeping.output import picture, slug
from ferrylab.studies.seakeeping.plots import plot_comfort, plot_series
from ferrylab.studies.seakeeping.series import simulate_regular, simulate_sea

_SHOWN = (
    *("speed_kn", "sea_state", "position", "rms_acceleration_m_s2", "msi_pct", "msdv_m_s1_5"),
    *("wave_energy_outside_pct", "acceleration_outside_pct"),
)


def sea_section(
    context: Context, curves: Sequence[Fitted], length_m: float, seas: Sequence[int | SeaState], hours: float
) -> tuple[list[Section], list[str]]:
    """The section, if any hull can be scaled, and the limits on it. All its rows go to comfort.csv."""
    models = fitted_ships(curves)
    ships = [model.scaled_to(length_m) for model in models if _can_sail(model)]
    limits = [
        f"{model.condition.name()} has no sea states: they need heave, the hull's length and the speed."
        for model in models
        if not _can_sail(model)
    ]
    if not ships:
        return [], limits
    comfort = comfort_of_each(ships, seas, hours)
    write_csv(context.folder / "comfort.csv", with_origins(comfort.table, curves))
    introduction = (
        f"Each hull is scaled to {length_m:g} m by Froude's law. {' '.join(comfort.assumptions)} "
        f"NORDFORSK's limit for passengers is {PASSENGER_LIMIT_M_S2:.2f} m/s² RMS. msi_pct is the share of "
        "people who are seasick, and msdv the dose of ISO 2631-1."
    )
    blocks: list[Block] = [Paragraph(text=introduction)]
    for hull, rows in comfort.table.groupby("hull", sort=False):
        caption = f"{hull} at {length_m:g} m: vertical acceleration and seasickness along the ship."
        blocks.append(picture(context.folder, plot_comfort(rows), f"comfort/{slug(str(hull))}.png", caption))
        blocks.append(Grid.of(rows[list(_SHOWN)], f"{hull} at {length_m:g} m in each sea"))
    simulations = Section(title="Simulated seas", blocks=_simulations(context, ships, seas))
    return [Section(title="Passengers", blocks=blocks), simulations], [*limits, *comfort.warnings]


def _can_sail(model: ShipResponses) -> bool:
    return model.heave is not None and None not in (model.condition.lpp_m, model.condition.speed_m_s)


def _simulations(
    context: Context, ships: Sequence[ShipResponses], seas: Sequence[int | SeaState]
) -> list[Block]:
    """The first hull at its middle speed, in the middle sea and in a regular wave."""
    speeds = [ship for ship in ships if ship.condition.hull == ships[0].condition.hull]
    ship = speeds[(len(speeds) - 1) // 2]
    name = f"{ship.condition.name()} at {ship.condition.lpp_m:g} m"
    label, sea = sea_state(seas[len(seas) // 2])
    irregular = plot_series(simulate_sea(ship, sea, seed=context.seed), seconds=150)
    height = sea.significant_height_m / 2**0.5
    regular = plot_series(simulate_regular(ship, height, sea.peak_period_s))
    alike = f"a regular wave of the same energy and period: {height:.3g} m high, {sea.peak_period_s:g} s"
    return [
        picture(context.folder, irregular, "comfort/irregular-sea.png", f"{name} in sea {label}."),
        picture(context.folder, regular, "comfort/regular-wave.png", f"The same ship in {alike}."),
    ]
