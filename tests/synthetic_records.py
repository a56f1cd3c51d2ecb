"""Synthetic tank records whose true values are known."""

import numpy as np
import pandas as pd

PARTICULARS = {
    "lpp_m": 4.0,
    "beam_m": 0.6,
    "draught_m": 0.16,
    "block_coefficient": 0.66,
    "water_depth_m": 0.32,
}


def _run(seconds, rate_hz):
    """Time, and a ramp from rest to 1 and back."""
    time = np.arange(int(seconds * rate_hz)) / rate_hz
    return time, np.interp(time / seconds, [0.12, 0.25, 0.8, 0.92], [0, 1, 1, 0])


def calm_run(speed=0.8, fore_mm=6.0, aft_mm=4.0, seconds=80, rate_hz=20, noise=1.0, seed=0):
    """The gauges have offsets, and the force carries the inertia of starting and stopping."""
    time, ramp = _run(seconds, rate_hz)
    scatter = noise * np.random.default_rng(seed).normal(size=(4, len(time)))
    return pd.DataFrame(
        {
            "time [s]": time,
            "speed [m/s]": speed * ramp + 0.001 * scatter[0],
            "sinkage fore [mm]": 12 + fore_mm * ramp**2 + 0.1 * scatter[1],
            "sinkage aft [mm]": -3 + aft_mm * ramp**2 + 0.1 * scatter[2],
            "Fx [N]": 1.5 + 5 * ramp**2 + 150 * speed * np.gradient(ramp, time) + 0.5 * scatter[3],
        }
    )


def wave_run(period=1.3, heave_phase=-40.0, speed=0.8, seconds=80, rate_hz=20, noise=1.0, seed=0):
    """Waves of 20 mm with a second harmonic, heave of 8 mm, and pitch of 0.5° at +70°."""
    time, ramp = _run(seconds, rate_hz)
    scatter = noise * np.random.default_rng(seed).normal(size=(3, len(time)))
    angle = 2 * np.pi * time / period + 1.0
    return pd.DataFrame(
        {
            "time [s]": time,
            "speed [m/s]": speed * ramp,
            "wave [mm]": 5 + ramp * (20 * np.cos(angle) + 3 * np.cos(2 * angle)) + 0.3 * scatter[0],
            "heave [mm]": ramp * (-2 + 8 * np.cos(angle + np.radians(heave_phase))) + 0.1 * scatter[1],
            "pitch [deg]": 0.5 * ramp * np.cos(angle + np.radians(70)) + 0.01 * scatter[2],
        }
    )


def saved(frame, folder, name="run.csv"):
    frame.to_csv(folder / name, index=False, float_format="%.6f")
    return folder / name
