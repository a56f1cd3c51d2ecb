"""A channel as logged, with what is certain repaired and what is not marked as a fault."""

from dataclasses import replace

import numpy as np

from ferrylab.naval.record.glitches import Steps, lost_as_zero, no_data_codes, unwrapped
from ferrylab.naval.record.signals import VERTICAL, Channel, Fault, runs_of

LONGEST_DROPOUT = 2  # samples in a row that may be missing without it being a gap

_CANNOT_JUMP = ("speed", "wave", "pitch", *VERTICAL)  # a force or a pressure can, in a slam
_COMMANDED = ("speed", "absolute")
_LONGEST_EXCURSION = 0.05  # of the record
_NO_SLAM = 5  # times the range of the towing force's other samples
_APART = 0.1  # of the record, between stretches that are listed as two faults
_NAMED = 3


def screened(raw: Channel, factor: float, time_s: np.ndarray, rows: np.ndarray) -> tuple[Channel, list[str]]:
    """``raw`` holds the file's numbers, which ``factor`` takes to SI. Also returns what was done or seen."""
    screen = _Screen(raw, time_s, rows)
    screen.drop_codes()
    screen.unwrap(2 * np.pi / abs(factor) if raw.unit == "rad" else 360.0)
    screen.drop_zeros()
    screen.bridge_missing()
    if screen.is_alive:
        screen.judge_steps()
    values = screen.values if factor == 1 else screen.values * factor
    channel = replace(raw, values=values, faults=tuple(screen.faults))
    return channel, [f"channel {raw.name} {note}" for note in screen.notes]


class _Screen:
    def __init__(self, raw: Channel, time_s: np.ndarray, rows: np.ndarray) -> None:
        self.values, self.is_alive = raw.values, True
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self._raw, self._time_s, self._rows = raw, time_s, rows

    def drop_codes(self) -> None:
        for code in no_data_codes(self.values):
            is_code = self.values == code
            self.values = np.where(is_code, np.nan, self.values)
            self.notes.append(f"has the no-data code {code:.10g} in {self._named(np.flatnonzero(is_code))}.")

    def drop_zeros(self) -> None:
        if self._raw.meaning not in (*_CANNOT_JUMP, "resistance"):
            return
        if (lost := lost_as_zero(self.values, LONGEST_DROPOUT)).any():
            self.values = np.where(lost, np.nan, self.values)
            self.notes.append(f"drops to exactly 0 in {self._named(np.flatnonzero(lost))}.")

    def unwrap(self, turn: float) -> None:
        if self._raw.unit != "rad" and not (self._raw.meaning == "pitch" and not self._raw.unit):
            return
        known = ~np.isnan(self.values)
        if known.any() and (whole := unwrapped(self.values[known], turn)) is not None:
            self.values = self.values.copy()
            self.values[known] = whole
            self.notes.append("is an angle that wraps at a full turn, and is unwrapped.")

    def bridge_missing(self) -> None:
        """By straight lines. More than a drop-out is a fault as well."""
        missing = np.isnan(self.values)
        if missing.all():
            self.values, self.is_alive = np.zeros_like(self.values), False
            self.faults.append(Fault(-np.inf, np.inf, "is dead: it has no values"))
        elif missing.any():
            bounds = runs_of(missing)
            self._bridge(missing)
            gaps = bounds[bounds[:, 1] - bounds[:, 0] > LONGEST_DROPOUT]
            self._mark(gaps, "has a gap", "has {} gaps")
            if len(gaps) < len(bounds):
                self.notes.append(f"has {len(bounds) - len(gaps)} gap(s) of a sample or two, bridged.")

    def judge_steps(self) -> None:
        meaning, steps = self._raw.meaning, Steps(self.values)
        if meaning == "absolute":
            return
        longest = max(LONGEST_DROPOUT, int(_LONGEST_EXCURSION * len(self.values)))
        excursions = steps.excursions(longest)
        is_brief = excursions[:, 1] - excursions[:, 0] <= LONGEST_DROPOUT
        if is_brief.any() and self._remove_spikes(excursions[is_brief]):
            steps = Steps(self.values)
        lost, stride = excursions[~is_brief], steps.samples_a_reading()
        if stride > 1:
            steps = Steps(self.values[::stride])
            lost = steps.excursions(longest // stride)
            self._note_slow_gauge(stride)
        if meaning not in _CANNOT_JUMP:
            lost = lost[:0]
        if meaning == "resistance" and len(leaps := stride * steps.overflows()):
            self.notes.append(
                f"leaps across its whole range in {self._named(leaps)}, as a counter does that overflows. "
                "If so, its mean is wrong. Look at the plot."
            )
        if meaning not in _COMMANDED:
            rails = (self.values.min(), self.values.max())
            clipped = self._in_samples(np.concatenate([steps.clipped(rail) for rail in rails]), stride)
            if len(clipped):
                levels = " and ".join(f"{level:.6g}" for level in np.unique(self.values[clipped[:, 0]]))
                self._mark(clipped, f"is clipped at {levels}")
                return
            lost = np.unique(np.concatenate([lost, steps.holds()]), axis=0)
        lost = self._in_samples(lost, stride)
        for start, stop in lost[:1].tolist():
            if np.ptp(self.values[start:stop]) > 0:
                self._mark(lost, "jumps away and back", "drops out {} times")
            elif self.values[start] in (self.values.min(), self.values.max()) and self.values[start]:
                self._mark(lost, f"is clipped or stuck at {self.values[start]:.6g}")
            else:
                self._mark(lost, "is dead, stuck at one value,", "drops out {} times")

    def _in_samples(self, readings: np.ndarray, stride: int) -> np.ndarray:
        return readings * stride - [0, stride - 1]

    def _note_slow_gauge(self, stride: int) -> None:
        if self._raw.meaning in ("wave", "heave", "pitch"):
            lag_s = (self._time_s[stride - 1] - self._time_s[0]) / 2
            self.notes.append(
                f"repeats each reading for about {stride} samples, so its phase may lag by {lag_s:.2g} s."
            )

    def _remove_spikes(self, spikes: np.ndarray) -> bool:
        """Returns whether they are certainly wrong, and so were removed."""
        is_spike = np.zeros(len(self.values), bool)
        is_spike[spikes[:, 0]] = is_spike[spikes[:, 1] - 1] = True
        others, meaning = self.values[~is_spike], self._raw.meaning
        heights = np.abs(self.values[is_spike] - others.mean())
        place = f"has {len(spikes)} spike(s), in {self._named(spikes[:, 0])}"
        if meaning in _CANNOT_JUMP or (meaning == "resistance" and heights.max() > _NO_SLAM * np.ptp(others)):
            self._bridge(is_spike)
            self.notes.append(f"{place}: bridged.")
            return True
        if heights.max() > np.ptp(others):
            self.notes.append(f"{place}: kept, as an impact can be real. If it is not, empty those cells.")
        return False

    def _bridge(self, wrong: np.ndarray) -> None:
        edges = np.clip(runs_of(wrong) - [1, 0], 0, len(wrong) - 1)
        edges = np.unique(edges[~wrong[edges]])
        self.values = self.values.copy()
        self.values[wrong] = np.interp(self._time_s[wrong], self._time_s[edges], self.values[edges])

    def _mark(self, stretches: np.ndarray, one: str, several: str = "") -> None:
        """A fault for each cluster of stretches, so that a window between two clusters can still be used."""
        if not len(stretches):
            return
        times = self._time_s[stretches[np.argsort(stretches[:, 0])] - [0, 1]]
        breaks = np.flatnonzero(times[1:, 0] - times[:-1, 1] > _APART * np.ptp(self._time_s[[0, -1]])) + 1
        for cluster in np.split(times, breaks):
            start, end = float(cluster.min()), float(cluster.max())
            what = several.format(len(cluster)) if several and len(cluster) > 1 else one
            self.faults.append(Fault(start, end, f"{what} from {start:.6g} to {end:.6g} s"))

    def _named(self, samples: np.ndarray) -> str:
        named = ", ".join(f"row {self._rows[at]} ({self._time_s[at]:.6g} s)" for at in samples[:_NAMED])
        return named + f" and {len(samples) - _NAMED} more" * (len(samples) > _NAMED)
