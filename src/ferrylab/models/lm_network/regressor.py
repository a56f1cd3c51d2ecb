"""Feed-forward networks trained by Levenberg-Marquardt."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions

from ferrylab.errors import InputError
from ferrylab.formula.expression import Expr, total
from ferrylab.models.base import ValidatingRegressor, signed, sum_in_words
from ferrylab.models.lm_network.perceptron import Perceptron
from ferrylab.models.optimisers.levenberg import Descent, Prior
from ferrylab.models.rows import Rows

_MOST_WEIGHTS = 4000
_SEARCH_ROWS = 4000
_FINISHING_STEPS = 5
_FIRST_PENALTY = 0.05
_PRIOR_VARIANCE, _PRIOR_FIRMNESS = 0.05, 5.0
_STUCK = 2.0  # times the best restart's mean squared error


class _Trained(NamedTuple):
    parameters: np.ndarray
    losses: list[float]
    validation_losses: list[float]
    effective_parameters: float


class LMNetworkRegressor(ValidatingRegressor):
    """The mean of a few small networks, each trained by Levenberg-Marquardt with an analytic Jacobian.

    Parameters
    ----------
    hidden_layer_sizes : units in each hidden layer. ``"auto"`` is one layer of 3 to 10 units, with about
        four groups of rows for each weight.
    activation : ``"tanh"`` or ``"sigmoid"``, in the hidden layers.
    output_activation : ``"linear"`` or ``"sigmoid"``. A sigmoid output has inputs and target scaled to
        0.05-0.95, and cannot answer more than 5.6 % of the target's range beyond it.
    regularisation : ``"bayesian"`` sets a penalty for each input and layer from the evidence.
        ``"early_stopping"`` holds out groups of rows unless ``fit`` is given ``X_val`` and ``y_val``,
        which stop training under any regularisation.
    n_restarts : networks trained from different random weights. Those that end with more than twice
        the best one's squared error are left out of the mean.
    max_iter : most steps for each network.
    tol : training ends after three steps in a row that each gain less than this share of the objective.
    validation_fraction : share of the groups that early stopping holds out.
    patience : steps without a better validation error before training stops and goes back to the best.
    random_state : seed of the first weights and of the rows held out.

    Attributes
    ----------
    parameters_ : a row of weights for each network in the mean.
    loss_curve_, validation_curve_ : the best network's mean squared error at each step, in the target's
        units squared. The second is empty without validation rows.
    effective_parameters_ : how many of its weights the data determine, under Bayesian regularisation.
    n_iter_ : its number of steps.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "hidden_layer_sizes": [
            StrOptions({"auto"}),
            "array-like",
            Interval(Integral, 1, None, closed="left"),
        ],
        "activation": [StrOptions({"tanh", "sigmoid"})],
        "output_activation": [StrOptions({"linear", "sigmoid"})],
        "regularisation": [StrOptions({"bayesian", "early_stopping", "none"})],
        "n_restarts": [Interval(Integral, 1, None, closed="left")],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "tol": [Interval(Real, 0, 1, closed="left")],
        "validation_fraction": [Interval(Real, 0, 0.5, closed="right")],
        "patience": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        hidden_layer_sizes: Sequence[int] | int | str = "auto",
        activation: str = "tanh",
        output_activation: str = "linear",
        regularisation: str = "bayesian",
        n_restarts: int = 3,
        max_iter: int = 100,
        tol: float = 1e-4,
        validation_fraction: float = 0.2,
        patience: int = 6,
        random_state: Any = 0,
    ) -> None:
        self.hidden_layer_sizes = hidden_layer_sizes
        self.activation = activation
        self.output_activation = output_activation
        self.regularisation = regularisation
        self.n_restarts = n_restarts
        self.max_iter = max_iter
        self.tol = tol
        self.validation_fraction = validation_fraction
        self.patience = patience
        self.random_state = random_state

    def _fit(self, rows: Rows, validation: Rows | None = None) -> None:
        self.architecture_ = (rows.x.shape[1], self._hidden(rows), self.activation, self.output_activation)
        network, rng = Perceptron(*self.architecture_), check_random_state(self.random_state)
        if network.size > _MOST_WEIGHTS:
            raise InputError(
                f"This network has {network.size:,} weights, and Levenberg-Marquardt is limited to "
                f"{_MOST_WEIGHTS:,}. Use smaller hidden_layer_sizes or fewer inputs."
            )
        restarts = [
            self._train(network, *self._split(rows, validation, rng), rng) for _ in range(self.n_restarts)
        ]
        errors = np.array([_error(network, trained.parameters, rows) for trained in restarts])
        kept = np.flatnonzero(errors <= _STUCK * errors.min())
        best = restarts[errors.argmin()]
        self.parameters_ = np.array([restarts[index].parameters for index in kept])
        self.loss_curve_ = [self.y_scale_**2 * loss for loss in best.losses]
        self.validation_curve_ = [self.y_scale_**2 * loss for loss in best.validation_losses]
        self.effective_parameters_, self.n_iter_ = best.effective_parameters, len(best.losses)

    def _hidden(self, rows: Rows) -> list[int]:
        if isinstance(self.hidden_layer_sizes, str):
            return [int(np.clip((rows.groups.max() + 1) // (4 * (rows.x.shape[1] + 2)), 3, 10))]
        sizes = np.atleast_1d(self.hidden_layer_sizes)
        if sizes.ndim > 1 or sizes.dtype.kind != "i" or (sizes < 1).any():
            raise InputError(
                f"hidden_layer_sizes is {self.hidden_layer_sizes!r}. Give counts of units, as in (5, 7, 5)."
            )
        return sizes.tolist()

    def _split(
        self, rows: Rows, validation: Rows | None, rng: np.random.RandomState
    ) -> tuple[Rows, Rows | None]:
        if validation is not None or self.regularisation != "early_stopping":
            return rows, validation
        count = rows.groups.max() + 1
        held = rng.permutation(count)[rows.groups] < max(1, round(self.validation_fraction * count))
        return rows.take(~held), rows.take(held)

    def _train(
        self, network: Perceptron, rows: Rows, validation: Rows | None, rng: np.random.RandomState
    ) -> _Trained:
        """One network. On a long table it finds its way on a sample, then finishes on every row."""
        bayesian = self.regularisation == "bayesian"
        sample = rows.sample(max(_SEARCH_ROWS, 20 * network.size), rng)
        penalties = np.full(network.size, _FIRST_PENALTY * sample.y.var() * bayesian)
        prior = Prior(network.classes(), _PRIOR_VARIANCE, _PRIOR_FIRMNESS) if bayesian else None
        descent = Descent(network, network.initial(sample.x.T, rng), penalties, prior)
        stages = [(sample, self.max_iter)] + [(rows, _FINISHING_STEPS)] * (sample is not rows)
        losses: list[float] = []
        checks: list[float] = []
        best = descent.parameters
        for stage, most in stages:
            descent.parameters, waited = best, 0
            weights = stage.weights() if bayesian else np.ones(len(stage.y))
            for loss in descent.steps(stage, weights, most, self.tol):
                losses.append(loss)
                if validation is not None:
                    checks.append(_error(network, descent.parameters, validation))
                    waited = 0 if checks[-1] <= min(checks) else waited + 1
                if not waited:
                    best = descent.parameters
                elif waited == self.patience:
                    break
        return _Trained(best, losses, checks, descent.effective_parameters)

    def _scaling(self, values: np.ndarray) -> tuple[Any, Any]:
        if self.output_activation == "linear":
            return super()._scaling(values)
        scale = np.ptp(values, axis=0) / 0.9
        return values.min(axis=0) - 0.05 * scale, scale

    def _predict(self, x: np.ndarray) -> np.ndarray:
        network = Perceptron(*self.architecture_)
        return np.mean([network.answers(parameters, x.T) for parameters in self.parameters_], axis=0)

    def _expression(self, x: list[Expr]) -> Expr:
        network, count = Perceptron(*self.architecture_), len(self.parameters_)
        if count == 1:
            return network.expression(self.parameters_[0], x, "")
        return (
            total(network.expression(row, x, f"net{n}_") for n, row in enumerate(self.parameters_, 1)) / count
        )

    def _describe(self, names: list[str], target: str) -> str:
        network, count = Perceptron(*self.architecture_), len(self.parameters_)
        shape = "-".join(map(str, [len(names), *self.architecture_[1], 1]))
        lines = [f"One network, {shape}." if count == 1 else f"The mean of {count} networks, each {shape}."]
        if "sigmoid" in network.activations:
            lines.append("sigmoid(t) = 1 / (1 + exp(-t))")
        lines += ["", *self._describe_scaling(names)]
        for number, parameters in enumerate(self.parameters_, 1):
            lines += ["", *_layers_in_words(network, parameters, f"output{number}")]
        mean = " + ".join(f"output{number + 1}" for number in range(count))
        mean = mean if count == 1 else f"({mean}) / {count}"
        return "\n".join([*lines, "", f"{target} = {self.y_offset_:.8g} {signed(self.y_scale_)} * {mean}"])


def _error(network: Perceptron, parameters: np.ndarray, rows: Rows) -> float:
    return float(np.mean((network.answers(parameters, rows.x.T) - rows.y) ** 2))


def _layers_in_words(network: Perceptron, parameters: np.ndarray, output: str) -> list[str]:
    layers = network.layers(parameters)
    lines, before = [], [f"z{number}" for number in range(1, layers[0].shape[1])]
    for depth, (layer, activation) in enumerate(zip(layers, network.activations, strict=True), 1):
        units = (
            [f"h{depth}_{number + 1}" for number in range(len(layer))] if depth < len(layers) else [output]
        )
        for unit, row in zip(units, layer, strict=True):
            words = sum_in_words(row[0], row[1:], before)
            lines.append(f"{unit} = {words}" if activation == "linear" else f"{unit} = {activation}({words})")
        before = units
    return lines
