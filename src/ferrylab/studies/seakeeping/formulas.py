"""Transfer functions as predictors, for ``ferrylab predict`` and ``ferrylab export``."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ferrylab.formula.expression import as_expr, column, is_text, total
from ferrylab.formula.program import Formula, Input
from ferrylab.models.predictor import Predictor
from ferrylab.models.selection.conformal import Interval
from ferrylab.models.selection.domain import Domain, Limit
from ferrylab.models.transfer.response import Response
from ferrylab.naval.constants import KNOT_M_S
from ferrylab.naval.froude import unit_speed_m_s
from ferrylab.naval.motions.waves import encounter_frequency, frequency_of_wavelength
from ferrylab.studies.seakeeping.curves import Fitted

_FREQUENCY = "encounter_frequency_rad_s"
_MARGIN = 1.01  # on the measured frequencies, for inputs that were rounded
_SPEED_TOLERANCE = 0.03  # relative


def curve_predictors(fitted: Fitted, provenance: Mapping[str, Any]) -> list[Predictor]:
    """One curve at the tested scale: its amplitude, and its phase if that was measured."""
    response, curve = fitted.response, fitted.fit.curve
    inputs = [Input(_FREQUENCY, "rad/s", example=_typical_frequency(fitted))]
    amplitude, phase = _amplitude_and_phase(response, column(_FREQUENCY))
    low, high = response.band_rad_s
    domain = Domain(
        (Limit(Formula.of(column(_FREQUENCY), inputs, _FREQUENCY), low / _MARGIN, high * _MARGIN),)
    )
    error = f"Relative error {curve.relative_error(fitted.unseen):.3g} on held-out frequencies."
    length = f", {response.condition.lpp_m:g} m long" if response.condition.lpp_m else ""
    limits = (f"For the hull as tested{length}, in regular head waves.",)
    interval = Interval.fit(curve.amplitude, np.abs(fitted.unseen), relative=False)
    parts = [(response.name, Formula.of(amplitude, inputs, "amplitude", response.unit), interval)]
    if response.has_phase:
        miss = np.angle(fitted.unseen * curve.response.conj(), deg=True)[curve.has_phase]
        interval = Interval(Interval.fit(0 * miss, miss, relative=False).radius)
        parts.append((f"{response.name} phase", Formula.of(phase, inputs, "phase_deg", "deg"), interval))
    return [Predictor(*part, domain, "rao", error, limits, provenance) for part in parts]


def study_predictor(
    name: str, curves: Sequence[Fitted], error: str, provenance: Mapping[str, Any]
) -> Predictor:
    """The amplitude of any curve, chosen by hull, motion and the nearest speed, at any length of ship."""
    choice = _Choice.among(curves)
    responses = [fitted.response for fitted in choice.curves]
    frequency = (column(_FREQUENCY) * np.sqrt(choice.length_ratio)).named("tested_frequency_rad_s")
    amplitudes = [_amplitude_and_phase(response, frequency)[0].named("curve") for response in responses]
    known = total(choice.flags).named("is_known")
    divisor = np.where(is_text("motion", "pitch"), choice.length_ratio, 1) * known
    amplitude = choice.pick(amplitudes) / divisor
    interval, sizes = _pooled_interval(choice.curves)
    spread = choice.formula(choice.pick(sizes) / divisor, "the curve's RMS amplitude")
    limits = [
        "Regular head waves, at the nearest tested speed. Heave is in m/m and pitch in rad/m.",
        *(
            f"{f.response.name} has no Froude number, and is left out."
            for f in curves
            if f.response not in responses
        ),
    ]
    formula = choice.formula(amplitude, "amplitude", "m/m or rad/m")
    domain = _domain(choice, known, frequency)
    return Predictor(name, formula, interval, domain, "rao", error, tuple(limits), provenance, spread)


def _pooled_interval(curves: Sequence[Fitted]) -> tuple[Interval, list[float]]:
    """One interval from every curve's held-out misses, in units of each one's RMS amplitude; and those."""
    sizes = [float(np.sqrt(np.mean(fitted.fit.curve.amplitude**2))) for fitted in curves]
    pairs = [np.abs([f.fit.curve.amplitude, f.unseen]) / size for f, size in zip(curves, sizes, strict=True)]
    measured, unseen = np.hstack(pairs)
    return Interval.fit(measured, unseen, relative=False), sizes


def _typical_frequency(fitted: Fitted) -> float:
    return float(f"{np.median(fitted.fit.curve.frequency_rad_s):.3g}")


def _amplitude_and_phase(response: Response, frequency: Any) -> tuple[Any, Any]:
    held, fade = response.held_and_fade(frequency)
    amplitude, phase = response.function.amplitude_and_phase(held.named("omega"))
    return amplitude * fade, phase


class _Choice(NamedTuple):
    """``flags`` holds an expression for each curve: 1 in the rows that it answers, and 0 elsewhere."""

    curves: list[Fitted]
    speed: str | None
    flags: list[Any]
    length_ratio: Any
    inputs: list[Input]

    @classmethod
    def among(cls, curves: Sequence[Fitted]) -> "_Choice":
        """Curves are told apart by Froude number, or else by speed, or else by hull and motion alone."""
        forms = ("froude_length", "speed_m_s")
        speed = next(
            (form for form in forms if any(_speed(fitted, form) is not None for fitted in curves)), None
        )
        curves = [fitted for fitted in curves if speed is None or _speed(fitted, speed) is not None]
        lengths = {fitted.response.condition.hull: fitted.response.condition.lpp_m for fitted in curves}
        is_hull = {hull: is_text("hull", hull) if len(lengths) > 1 else 1.0 for hull in lengths}
        flags = [_flag(fitted, curves, is_hull[fitted.response.condition.hull], speed) for fitted in curves]
        ratio: Any = 1.0
        if speed == "froude_length":
            tested = total(is_hull[hull] * (length or 0) for hull, length in lengths.items()).named(
                "tested_length_m"
            )
            ratio = as_expr(np.where(column("lpp_m") * tested > 0, column("lpp_m") / tested, 1)).named(
                "length_ratio"
            )
        return cls(curves, speed, flags, ratio, _inputs(curves[0], speed))

    def formula(self, expr: Any, name: str, unit: str = "") -> Formula:
        """An input that only serves another's default is read as given, so it gets none of its own."""
        read = {item.name for item in Formula.of(expr, self.inputs).numeric_inputs}
        inputs = [
            item if item.name in read else replace(item, default=None, assumption="") for item in self.inputs
        ]
        return Formula.of(expr, inputs, name, unit)

    def pick(self, values: Sequence[Any]) -> Any:
        """For each row, the value of the curve that answers it; 0 if none does."""
        return total(np.where(flag, value, 0) for flag, value in zip(self.flags, values, strict=True))


def _speed(fitted: Fitted, form: str) -> Any:
    return getattr(fitted.response.condition, form)


def _flag(fitted: Fitted, curves: Sequence[Fitted], is_hull: Any, speed: str | None) -> Any:
    own = fitted.response
    flag = is_hull * is_text("motion", own.motion)
    if speed is not None:
        rivals = [
            f
            for f in curves
            if (f.response.condition.hull, f.response.motion) == (own.condition.hull, own.motion)
        ]
        here, others = _speed(fitted, speed), [_speed(rival, speed) for rival in rivals]
        if slower := [other for other in others if other < here]:
            flag = flag * (column(speed) > (max(slower) + here) / 2)
        if faster := [other for other in others if other > here]:
            flag = flag * (column(speed) <= (min(faster) + here) / 2)
    return flag.named("is_curve")


def _inputs(example: Fitted, speed: str | None) -> list[Input]:
    condition = example.response.condition
    unit_speed = unit_speed_m_s(column("lpp_m"))
    from_speed = column("speed_m_s") / unit_speed
    wave = frequency_of_wavelength(column("wavelength_over_length") * column("lpp_m"))
    from_wavelength = encounter_frequency(wave, column("froude_length") * unit_speed)
    return [
        Input("hull", example=condition.hull),
        Input("motion", example=example.response.motion),
        Input(
            "froude_length", "", from_speed, "Froude number from speed and length", condition.froude_length
        ),
        Input(
            "speed_m_s",
            "m/s",
            column("speed_kn") * KNOT_M_S if speed == "speed_m_s" else None,
            example=condition.speed_m_s,
        ),
        Input(
            _FREQUENCY,
            "rad/s",
            from_wavelength,
            "encounter frequency from the wavelength",
            _typical_frequency(example),
        ),
        Input("lpp_m", "m", 0.0, "the length of the tested model", condition.lpp_m),
    ]


def _domain(choice: _Choice, known: Any, frequency: Any) -> Domain:
    responses = [fitted.response for fitted in choice.curves]
    lowest, highest = (choice.pick([response.band_rad_s[end] for response in responses]) for end in (0, 1))
    names = ", ".join(dict.fromkeys(f"{response.condition.hull} {response.motion}" for response in responses))
    faults = {
        f"the hull and motion must be one of {names}": 1 - known,
        "the frequency is below those measured, so the curve is extrapolated": known
        * (frequency * _MARGIN < lowest),
        "the frequency is above those measured, so the response is faded out": known
        * (frequency > highest * _MARGIN),
    }
    if choice.speed is not None:
        tested = choice.pick([_speed(fitted, choice.speed) for fitted in choice.curves])
        reason = f"{choice.speed} is more than {100 * _SPEED_TOLERANCE:g} % from the nearest tested one"
        faults[reason] = known * (abs(column(choice.speed) - tested) > _SPEED_TOLERANCE * tested + 0.003)
    return Domain(
        tuple(Limit(choice.formula(fault, "fault"), 0, 0, reason) for reason, fault in faults.items())
    )
