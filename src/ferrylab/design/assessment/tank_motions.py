"""Whether a concept's tank model may correct its computed motions."""

from dataclasses import dataclass

from ferrylab.design.assessment.evidence import Evidence
from ferrylab.design.ship import Ship
from ferrylab.errors import InputError
from ferrylab.models.transfer.correction import CORRECTIONS_FILE, Correction, load_corrections, proportions_of
from ferrylab.models.transfer.response import load_responses
from ferrylab.naval.hull.body import Hull

_SIMILAR = 0.1
_BEYOND_THE_SPEEDS = 0.03


@dataclass(frozen=True)
class TankTest:
    """It is not ``in_domain`` where a named model's tests in waves do not back the figures."""

    correction: Correction | None = None
    in_domain: bool = True
    warnings: tuple[str, ...] = ()


def tank_test_for(ship: Ship, hull: Hull, froude: float, sources: Evidence) -> TankTest:
    if ship.tank_model is None:
        return TankTest()
    wanted = ship.tank_model.strip().casefold()
    saved = sources.transfer_functions.with_name(CORRECTIONS_FILE)
    corrections = load_corrections(saved) if saved.is_file() else []
    correction = next((one for one in corrections if one.hull.casefold() == wanted), None)
    if correction is None:
        return _without_correction(ship.tank_model, sources, studied=saved.is_file())
    if unlike := _differences(proportions_of(hull, ship.spacing_m), correction):
        return _doubt(
            f"{correction.hull} is out of domain ({unlike}), so the motions are the concept's own by theory "
            "alone: remove tank_model, or test a model like this ship"
        )
    low, high = correction.froude_range
    if low - _BEYOND_THE_SPEEDS <= froude <= high + _BEYOND_THE_SPEEDS:
        return TankTest(correction)
    beyond = (
        f"Fr {froude:.2f} is beyond the tests of {correction.hull} ({low:.2f} to {high:.2f}), where their "
        "correction fades: add tests nearer that speed"
    )
    return TankTest(correction, False, (beyond,))


def _without_correction(name: str, sources: Evidence, studied: bool) -> TankTest:
    unused = f"the motions are by theory alone, not yet corrected by {name}"
    unstudied = _doubt(f"{unused}: `ferrylab run --study seakeeping` does that")
    if not sources.transfer_functions.is_file():
        return unstudied
    functions = load_responses(sources.transfer_functions)
    in_waves = list(dict.fromkeys(response.condition.hull for response in functions))
    if name.strip().casefold() in map(str.casefold, in_waves):
        lacking = "the seakeeping report says what that needs, such as the model's offsets in data/"
        return _doubt(f"{unused}: {lacking}") if studied else unstudied
    offsets = sources.tank_offsets
    drawn = [] if offsets is None or "hull" not in offsets else offsets["hull"].dropna()
    known = list(dict.fromkeys([*in_waves, *sources.tank_runs["hull"], *drawn]))
    if name.strip().casefold() not in map(str.casefold, known):
        raise InputError(f"there is no hull {name!r} in data/. Set tank_model to one of: {', '.join(known)}.")
    return TankTest(
        warnings=(f"{name} has no tests in waves, so the motions are by theory alone: add them to data/",)
    )


def _differences(own: dict[str, float], model: Correction) -> str:
    if own.keys() != model.proportions.keys():
        return "it has another number of hulls"
    return ", ".join(
        f"{name} {model.proportions[name]:.2g} against {value:.2g}"
        for name, value in own.items()
        if abs(value / model.proportions[name] - 1) > _SIMILAR
    )


def _doubt(warning: str) -> TankTest:
    return TankTest(None, False, (warning,))
