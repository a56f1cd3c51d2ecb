"""The error measures that every regression study reports."""

import numpy as np


def error_metrics(measured: np.ndarray, predicted: np.ndarray) -> dict[str, float]:
    """``rmse``, ``mae``, ``mape_pct`` and Pearson's ``r`` over the rows that have a prediction.

    ``mape_pct`` is NaN if a measured value is zero, and ``r`` if either side is constant.
    """
    answered = np.isfinite(predicted)
    measured, predicted = measured[answered], predicted[answered]
    if not answered.any():
        return dict.fromkeys(("rmse", "mae", "mape_pct", "r"), np.nan)
    with np.errstate(all="ignore"):
        miss = np.abs(predicted - measured)
        varies = np.ptp(measured) > 0 and np.ptp(predicted) > 0
        return {
            "rmse": float(np.sqrt(np.mean(miss**2))),
            "mae": float(np.mean(miss)),
            "mape_pct": float(100 * np.mean(miss / np.abs(measured))) if np.all(measured) else np.nan,
            "r": float(np.corrcoef(measured, predicted)[0, 1]) if varies else np.nan,
        }
