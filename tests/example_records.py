"""The synthetic records of sample/examples. Run this file to write them again."""

import numpy as np
import pandas as pd

from ferrylab.sample import SAMPLE_DATA

EXAMPLES = SAMPLE_DATA.parent / "examples"
SPEED_M_S = 0.6 * np.sqrt(9.81 * 3)
TITLE = (
    "# Synthetic: no model was towed. Delft 372 at Fr 0.6 in {} head waves. The gauge is abreast of the "
    "centre of gravity.\n"
)


def record(lengths, amplitudes_mm, seed=0):
    """Waves of these lengths over the hull's, answered by straight lines between the measured responses."""
    tests = pd.read_csv(SAMPLE_DATA / "delft372_head_waves.csv").query("froude_length == 0.6")
    random, time = np.random.default_rng(seed), np.arange(1200) / 25
    ramp = np.interp(time, [5, 9, 43, 47], [0, 1, 1, 0])
    number = 2 * np.pi / (3 * np.asarray(lengths))
    met = np.sqrt(9.81 * number) + number * SPEED_M_S
    waves = amplitudes_mm * np.exp(1j * (np.outer(time, met) + random.uniform(0, 2 * np.pi, len(met))))

    def response(size, phase):
        measured = tests[size] * np.exp(1j * np.radians(tests[phase]))
        return np.interp(lengths, tests["wavelength_over_length"], measured)

    pitch = response("pitch_over_wave_slope", "pitch_phase_deg") * np.degrees(number) / 1000
    channels = {
        "speed [m/s]": (SPEED_M_S, 0.002),
        "wave [mm]": (waves.sum(axis=1).real, 0.2),
        "heave [mm]": ((waves @ response("heave_over_wave_amplitude", "heave_phase_deg")).real, 0.1),
        "pitch [deg]": ((waves @ pitch).real, 0.01),
    }
    noisy = {
        name: ramp * clean + random.normal(0, noise, len(time)) for name, (clean, noise) in channels.items()
    }
    return pd.DataFrame({"time [s]": time, **noisy}).round(3)


if __name__ == "__main__":
    lengths = np.linspace(0.9, 1.95, 40)
    spectrum = 3 * np.exp(-(((lengths - 1.4) / 0.4) ** 2))
    for waves, frame in {"regular": record([1.49], 19.0), "irregular": record(lengths, spectrum)}.items():
        text = TITLE.format(waves) + frame.to_csv(index=False, lineterminator="\n")
        (EXAMPLES / f"synthetic_{waves}_waves.csv").write_text(text, encoding="utf-8")
