"""FLAML on the folds that comparison.py saved. It runs in an environment of its own.

python flaml_peer.py FOLDS.npz ANSWERS.npz SECONDS_A_FOLD METRIC
"""

import sys
import time

import numpy as np

time.time = time.process_time  # FLAML's budget then counts processor time, however busy the machine is

if __name__ == "__main__":
    from flaml import AutoML

    source, target, seconds, metric = sys.argv[1:]
    folds, answers = np.load(source), []
    for fold in range(len(folds) // 4):
        x, y, groups, asked = (folds[f"{name}{fold}"] for name in ("x", "y", "groups", "asked"))
        model = AutoML(task="regression", metric=metric, n_jobs=1, seed=0, verbose=0)
        model.fit(x, y, time_budget=float(seconds), split_type="group", groups=groups, eval_method="cv")
        answers.append(model.predict(asked))
    np.savez(target, *answers)
