"""The regression families beside their peers, on synthetic problems, the yacht series and long tables.

    python benchmarks/families.py [small] [large] [yacht] [scaling]

The peers come with ``pip install -e ".[peers]"``. Times are processor seconds on one thread.
"""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measure import REALFILES, cpu_seconds, run_command, show
from scipy.optimize import least_squares
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.compose import TransformedTargetRegressor
from sklearn.datasets import make_friedman1
from sklearn.metrics import r2_score
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from ferrylab.studies.families import FAMILIES, make_estimator

OURS = [name for name, (role, *_) in FAMILIES.items() if role == "family"]
DRAWS = range(5)


def ships(count, seed, noise=0.08):
    """Synthetic ships: five correlated inputs in real units, and power by an Admiralty law with noise."""
    rng = np.random.default_rng(seed)
    length = rng.uniform(80, 220, count)
    beam = (6 + 0.11 * length) * rng.lognormal(0, 0.06, count)
    draught = (2.2 + 0.16 * beam) * rng.lognormal(0, 0.06, count)
    displacement = 0.6 * 1.025 * length * beam * draught
    deadweight = 0.3 * displacement * rng.lognormal(0, 0.15, count)
    speed = (12 + 0.06 * length) * rng.lognormal(0, 0.12, count)
    power = displacement ** (2 / 3) * speed**3 / 300 * rng.lognormal(0, noise, count)
    return np.column_stack([length, beam, draught, deadweight, speed]), power


def friedman(rows):
    return *make_friedman1(rows, 5, random_state=0), *make_friedman1(10_000, 5, random_state=1)


class ScipyNetwork(RegressorMixin, BaseEstimator):
    """Five tanh units, fitted by MINPACK's Levenberg-Marquardt with an analytic Jacobian."""

    def __init__(self, random_state=0):
        self.random_state = random_state

    def fit(self, X, y):
        x = np.column_stack([np.ones(len(X)), X])

        def jacobian(weights):
            hidden = self._hidden(weights, X)
            slopes = (1 - hidden**2) * weights[-5:]
            return np.hstack([(x[:, :, None] * slopes[:, None]).reshape(len(x), -1), x[:, :1], hidden])

        start = np.random.default_rng(self.random_state).normal(0, 0.3, 5 * x.shape[1] + 6)
        fit = least_squares(lambda w: self._answers(w, X) - y, start, jacobian, method="lm", max_nfev=100)
        self.weights_ = fit.x
        return self

    def predict(self, X):
        return self._answers(self.weights_, X)

    def _hidden(self, weights, X):
        return np.tanh(weights[:5] + X @ weights[5:-6].reshape(-1, 5))

    def _answers(self, weights, X):
        return weights[-6] + self._hidden(weights, X) @ weights[-5:]


def standardised(model):
    return TransformedTargetRegressor(make_pipeline(StandardScaler(), model), transformer=StandardScaler())


def gmdhpy():
    from gmdhpy.gmdh import MultilayerGMDH

    return MultilayerGMDH(ref_functions=("quadratic",), print_debug=False)


def anfis_toolbox():
    from anfis_toolbox import ANFISRegressor

    return ANFISRegressor(n_mfs=2, epochs=100, random_state=0)


def measure(label, make, problems, *, at_least=None):
    """Print and return the median fit time and test R² over ``problems``."""
    results = []
    for X, y, new, expected in problems:
        model = make()
        seconds, _ = cpu_seconds(partial(model.fit, X, y))
        results.append((seconds, r2_score(expected, np.ravel(model.predict(new)))))
    seconds, score = np.median(results, axis=0)
    show(f"{label}: fit, s", seconds)
    show(f"{label}: 1 - R²", 1 - score, at_most=None if at_least is None else 1 - at_least)
    return seconds, 1 - score


def ours(name, problems, **target):
    return measure(name, partial(make_estimator, name), problems, **target)


def gmdh_beside_gmdhpy(problems):
    own, peer = ours("GMDH", problems), measure("GmdhPy", gmdhpy, problems)
    show("GmdhPy's time over ours", peer[0] / own[0], at_least=1)
    show("GmdhPy's unexplained variance over ours", peer[1] / own[1], at_least=1)


def small():
    print("170 synthetic ships with 8 % noise, tested on the law itself. Medians of five draws.")
    problems = [(*ships(170, seed), *ships(2000, 99, noise=0)) for seed in DRAWS]
    own = ours("ANFIS", problems, at_least=0.99)
    scaler = StandardScaler().fit(problems[0][0])
    scaled = [(scaler.transform(X), y / 1e4, scaler.transform(new), t / 1e4) for X, y, new, t in problems]
    peer = measure("anfis-toolbox, given scaled data", anfis_toolbox, scaled)
    show("anfis-toolbox's time over ours", peer[0] / own[0], at_least=10)
    plain = partial(make_estimator, "ANFIS", shrinkage=0, overlap=1, epochs=100)
    same_work = measure("ANFIS with no shrinkage, all 100 epochs", plain, problems)
    show("anfis-toolbox's time over that", peer[0] / same_work[0], at_least=10)
    gmdh_beside_gmdhpy(problems)
    for name in ("stepwise", "LM network"):
        ours(name, problems)
    measure("SciPy LM", lambda: standardised(ScipyNetwork()), problems)


def large():
    print("Friedman #1, 100,000 rows.")
    problems = [friedman(100_000)]
    own = ours("LM network", problems, at_least=0.999)
    mlp = partial(
        MLPRegressor, hidden_layer_sizes=5, activation="tanh", solver="lbfgs", tol=1e-6, max_iter=2000
    )
    for name, family in {"SciPy LM": ScipyNetwork, "scikit-learn MLP": mlp}.items():
        # Five units often stick in a poor minimum. Only the start that ends best is charged to the peer.
        starts = [partial(standardised, family(random_state=seed)) for seed in range(3)]
        results = [measure(f"{name}, start {n}", start, problems) for n, start in enumerate(starts, 1)]
        seconds, _ = min(results, key=lambda result: result[1])
        show(f"{name}'s time over ours", seconds / own[0], at_least=1)
    print("Friedman #1, 2,000 rows, which GmdhPy can finish.")
    gmdh_beside_gmdhpy([friedman(2000)])


def yacht():
    print("Delft yacht series through `ferrylab compare`, 11 folds by hull.")
    names = ["lcb", "prismatic", "slenderness", "beam_draught", "length_beam", "froude", "resistance"]
    table = pd.DataFrame(np.loadtxt(REALFILES / "yacht_hydrodynamics.data"), columns=names)
    with TemporaryDirectory() as folder:
        path, answer = Path(folder, "yachts.csv"), Path(folder, "leaderboard.csv")
        table.assign(hull=table.groupby(names[:5]).ngroup()).to_csv(path, index=False)
        options = ["--target", "resistance", "--group", "hull", "--folds", 11, "--format", "csv"]
        with answer.open("wb") as output:
            run_command([sys.executable, "-m", "ferrylab", "compare", path, *options], stdout=output)
        board = pd.read_csv(answer, encoding="utf-8")
    best = board.groupby(board.model.str.split(",").str[0], sort=False).first()
    for row in best.itertuples():
        show(f"RMSE of {row.model}", row.rmse)
    own = best.rmse.reindex(OURS).min()
    show("RMSE of our best family", own, at_most=0.985)
    show("over gradient boosting's best", own / best.rmse["gradient boosting"], at_most=1)


def scaling():
    print("Friedman #1, 100,000 rows and then 400,000. Linear growth would be a ratio of 4.")
    for name in OURS:
        seconds, _ = ours(name, [friedman(100_000)])
        show(f"{name}: share of the minute allowed", seconds / 60, at_most=1)
        _, megabytes = run_command([sys.executable, __file__, "--fit", name])
        show(f"{name}: peak memory of the process, MB", megabytes, at_most=1000)
        longer, _ = cpu_seconds(partial(make_estimator(name).fit, *friedman(400_000)[:2]))
        show(f"{name}: time for four times the rows, ratio", longer / seconds, at_most=5)


if __name__ == "__main__":
    sections = {section.__name__: section for section in (small, large, yacht, scaling)}
    with threadpool_limits(1):
        if sys.argv[1:2] == ["--fit"]:
            make_estimator(sys.argv[2]).fit(*friedman(100_000)[:2])
        else:
            for chosen in sys.argv[1:] or sections:
                sections[chosen]()
