"""A radial basis function network of fixed size."""

from abc import abstractmethod
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval

from ferrylab.formula.expression import Expr
from ferrylab.models.base import FormulaRegressor, chunks, sum_in_words, weighted_sum
from ferrylab.models.rbf.layer import Layer
from ferrylab.models.rbf.radial import gaussian_sum, gaussians
from ferrylab.models.rbf.training import GradientTrainer
from ferrylab.models.rows import Rows

_SEARCH_ROWS = 2000


class RadialNetwork(FormulaRegressor):
    """A linear trend plus Gaussian neurons. A subclass says how the hidden layer is trained."""

    random_state: Any

    @abstractmethod
    def _train(self, rows: Rows, random: np.random.RandomState) -> tuple[Layer, list[float]]:
        """The hidden layer, and the mean squared error at each iteration."""

    def _fit(self, rows: Rows) -> None:
        random = check_random_state(self.random_state)
        layer, errors = self._train(rows.sample(_SEARCH_ROWS, random), random)
        weights = _output_weights(layer, rows)
        self.lengths_, self.widths_, self.centres_ = layer.lengths, layer.widths, layer.centres
        self.intercept_ = float(weights[0])
        self.slopes_, self.weights_ = np.split(weights[1:], [rows.x.shape[1]])
        self.loss_curve_ = [error * self.y_scale_**2 for error in errors]
        self.n_iter_ = len(errors)

    def _predict(self, x: np.ndarray) -> np.ndarray:
        neurons = gaussian_sum(x / self.lengths_, self.centres_ / self.lengths_, self.widths_, self.weights_)
        return self.intercept_ + x @ self.slopes_ + neurons

    def _expression(self, x: list[Expr]) -> Expr:
        neurons = gaussians(x, self.lengths_, self.centres_ / self.lengths_, self.widths_, "neuron")
        return weighted_sum(self.intercept_, [*self.slopes_, *self.weights_], [*x, *neurons])

    def _describe(self, names: list[str], target: str) -> str:
        slopes = self.slopes_ * self.y_scale_ / self.x_scale_
        constant = self.y_offset_ + self.y_scale_ * self.intercept_ - slopes @ self.x_offset_
        trend = f"{target} = {sum_in_words(constant, slopes, names)}"
        if not self.weights_.size:
            return f"{trend}\nNeurons explained no more than chance, so only the linear trend is kept."
        centres = self.x_offset_ + self.x_scale_ * self.centres_
        lines = [
            f"Radial basis network of {len(self.weights_)} Gaussian neurons, in the units of the table.",
            trend,
            "  + the sum over the neurons of weight * exp(-(distance / width)^2)",
            "A distance runs from the neuron's centre, and counts each input in its own length:",
            f"  {_listed(names, self.lengths_ * self.x_scale_)}",
        ]
        for number, (weight, width, centre) in enumerate(
            zip(self.weights_, self.widths_, centres, strict=True), 1
        ):
            lines.append(
                f"Neuron {number}: weight {weight * self.y_scale_:.8g}, width {width:.8g}, "
                f"centre {_listed(names, centre)}"
            )
        return "\n".join(lines)


class RBFRegressor(RadialNetwork):
    """A radial basis function network with a fixed number of Gaussian neurons and a linear trend.

    Centres start at k-means clusters. Gradient descent then trains a length for each input and, where
    the data can bear it, each neuron's centre and width. Output weights come from ridge regression.
    If the neurons explain no more than chance, the trend alone is kept.

    Parameters
    ----------
    n_neurons : the size of the hidden layer. None takes the square root of the number of rows.
    max_iter : the most iterations of gradient descent.
    random_state : seeds the clustering, and the sample of 2,000 rows that shapes the hidden layer of
        a longer table. The output weights always use every row.

    Attributes
    ----------
    centres_, widths_, lengths_ : neuron k is exp(−‖(z − centres_[k])/lengths_‖²/widths_[k]²), for
        standardised inputs z.
    intercept_, slopes_, weights_ : the output layer, for the standardised target.
    loss_curve_ : the mean squared training error at each iteration, in the target's units.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "n_neurons": [Interval(Integral, 1, None, closed="left"), None],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(self, n_neurons: int | None = None, max_iter: int = 200, random_state: Any = 0) -> None:
        self.n_neurons = n_neurons
        self.max_iter = max_iter
        self.random_state = random_state

    def _train(self, rows: Rows, random: np.random.RandomState) -> tuple[Layer, list[float]]:
        neurons = self.n_neurons or round(np.sqrt(len(rows.y)))
        trainer, tuning = GradientTrainer(rows), max(1, self.max_iter // 5)
        layer = trainer.tune(Layer.clustered(rows.x, neurons, random), tuning)
        layer = trainer.release(layer, self.max_iter - tuning)
        return trainer.unless_needless(layer), trainer.errors


def _output_weights(layer: Layer, rows: Rows) -> np.ndarray:
    """The ridge weights from all rows, a few thousand at a time."""
    gram = np.diag(layer.penalties)
    for part in chunks(len(rows.y)):
        design = layer.design(rows.take(part))
        gram += design @ design.T
    return np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])


def _listed(names: list[str], values: np.ndarray) -> str:
    return ", ".join(f"{name} {value:.8g}" for name, value in zip(names, values, strict=True))
