"""The flexible RBF network, which grows and prunes its hidden layer (Hou, Jiang and Shi 2017)."""

from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy.special import entr
from sklearn.utils._param_validation import Interval, StrOptions

from ferrylab.models.rbf.layer import Layer, Output, cost, subset_costs
from ferrylab.models.rbf.regressor import RadialNetwork
from ferrylab.models.rbf.training import GradientTrainer, SwarmTrainer, Trainer
from ferrylab.models.rows import Rows

_ROUNDS = 6
_PRUNED_SHARE = 0.2  # between rounds: pruning more traps the search among small networks
_TAU = 0.1  # keeps the activity finite at a neuron's centre
_WEAK_LINK = 0.1  # a neuron with less normalised mutual information than this may be pruned
_PRUNE_COST = 0.5  # nats that pruning one neuron may lose
_NEURON_COST = 1.0  # nats that each neuron must earn when rounds are compared


class ResizingNetwork(RadialNetwork):
    """The settings of a network that may grow, and is trained by descent or by a swarm."""

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "trainer": [StrOptions({"gradient", "pso"})],
        "n_neurons": [Interval(Integral, 1, None, closed="left"), None],
        "max_neurons": [Interval(Integral, 1, None, closed="left")],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "n_particles": [Interval(Integral, 2, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        trainer: str,
        n_neurons: Any,
        max_neurons: int,
        max_iter: int,
        n_particles: int,
        random_state: Any,
    ) -> None:
        self.trainer = trainer
        self.n_neurons = n_neurons
        self.max_neurons = max_neurons
        self.max_iter = max_iter
        self.n_particles = n_particles
        self.random_state = random_state


class FlexibleRBFRegressor(ResizingNetwork):
    """A radial basis function network that finds its own size: FRBF, or PSO-FRBF with a swarm.

    Each round splits the active neurons, trains the network, and prunes the neurons that share little
    information with the target. The best round is kept. The network and its fitted attributes are
    those of ``RBFRegressor``.

    Parameters
    ----------
    trainer : "gradient" for gradient descent, or "pso" for a particle swarm with S-curve learning factors.
    n_neurons : the size of the hidden layer at the start. None takes the square root of the number of rows.
    max_neurons : its greatest size. It also never exceeds a quarter of the rows.
    max_iter : the most iterations of the trainer, over all rounds.
    n_particles : the size of the swarm.
    random_state : seeds the clustering, the swarm, and the sample of a long table.

    References
    ----------
    Hou, Jiang and Shi (2017), Ship hull optimization based on new neural network, Journal of
    Computers 28(1), equations 4 to 10.
    """

    def __init__(
        self,
        trainer: str = "gradient",
        n_neurons: int | None = None,
        max_neurons: int = 80,
        max_iter: int = 200,
        n_particles: int = 20,
        random_state: Any = 0,
    ) -> None:
        super().__init__(trainer, n_neurons, max_neurons, max_iter, n_particles, random_state)

    def _train(self, rows: Rows, random: np.random.RandomState) -> tuple[Layer, list[float]]:
        limit = max(1, min(self.max_neurons, len(rows.y) // 4))
        layer = Layer.clustered(rows.x, min(self.n_neurons or round(np.sqrt(len(rows.y))), limit), random)
        trainer = (
            SwarmTrainer(rows, self.n_particles, random) if self.trainer == "pso" else GradientTrainer(rows)
        )
        iterations = max(1, self.max_iter // (_ROUNDS + 2))  # two shares are left for the release
        rounds = min(_ROUNDS, self.max_iter)
        layer = _best_round(layer, trainer, rounds, iterations, limit)
        layer = trainer.release(layer, self.max_iter - rounds * iterations)
        return trainer.unless_needless(layer), trainer.errors


def _best_round(layer: Layer, trainer: Trainer, rounds: int, iterations: int, limit: int) -> Layer:
    """Split, train and prune in turn. The trainer's record is cut back to the round that is kept."""
    rows, scores, states = trainer.rows, [], []
    for number in range(rounds):
        if number:
            layer = _split(_prune(layer, rows, int(_PRUNED_SHARE * len(layer.widths))), rows, limit)
        layer = trainer.tune(layer, iterations)
        lean = _prune(layer, rows, len(layer.widths) - 1)
        scores.append(cost(lean, rows) + _NEURON_COST * len(lean.widths))
        states.append((lean, len(trainer.errors)))
    layer, done = states[np.argmin(scores)]
    del trainer.errors[done:]
    return layer


def activity(layer: Layer, x: np.ndarray) -> np.ndarray:
    """Eq. 4, neurons by rows: a neuron's share of the layer's output, over its distance from the row."""
    exponents = layer.exponents(x)
    outputs = np.exp(-exponents)
    return outputs / outputs.sum(axis=0) / (np.sqrt(exponents) * layer.widths[:, None] + _TAU)


def _split(layer: Layer, rows: Rows, limit: int) -> Layer:
    """Split the neurons most active where the error lies. A twin starts halfway to its neediest row."""
    need = activity(layer, rows.x) * Output(layer, rows).residuals ** 2
    parents = np.argsort(-need.sum(axis=1), kind="stable")[: limit - len(layer.widths)]
    sites = []
    for parent in parents:
        sites.append(need[parent].argmax())
        need[:, sites[-1]] = 0.0
    return layer.with_neurons((layer.centres[parents] + rows.x[sites]) / 2, layer.widths[parents])


def _prune(layer: Layer, rows: Rows, most: int) -> Layer:
    """Drop up to ``most`` of the neurons that tell least about the target, if they are not missed."""
    links, cost_of = _link_strengths(layer, rows), subset_costs(layer, rows)
    kept = np.ones(len(links), dtype=bool)
    standing = cost_of(kept)
    for neuron in np.argsort(links, kind="stable"):
        if links[neuron] >= _WEAK_LINK or np.sum(~kept) == most:
            break
        fewer = kept & (np.arange(len(links)) != neuron)
        if (trial := cost_of(fewer)) < standing + _PRUNE_COST:
            kept, standing = fewer, trial
    return layer.only(kept)


def _link_strengths(layer: Layer, rows: Rows) -> np.ndarray:
    """Eq. 6 between each neuron and the target, both less what the other neurons already explain."""
    output, first = Output(layer, rows), rows.x.shape[1] + 1
    own_parts = (output.inverse @ output.features / np.diag(output.inverse)[:, None])[first:]
    unexplained = output.residuals + output.weights[first:, None] * own_parts
    return _informations(own_parts, unexplained)


def mutual_information(x: np.ndarray, y: np.ndarray) -> float:
    """Eq. 5 and 6: (H(Y) − H(Y|X))/min(H(X), H(Y)), from 0 to 1, counted in bins of equal frequency."""
    return float(_informations(x[None], y[None])[0])


def _informations(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """``mutual_information`` of each line of ``x`` with that line of ``y``."""
    lines, count = x.shape
    bins = max(2, round(count ** (1 / 3)))
    cells = (np.arange(lines)[:, None] * bins + _binned(x, bins)) * bins + _binned(y, bins)
    joint = np.bincount(cells.ravel(), minlength=lines * bins**2).reshape(lines, bins, bins) / count
    first, second = entr(joint.sum(axis=2)).sum(axis=1), entr(joint.sum(axis=1)).sum(axis=1)
    least, shared = np.minimum(first, second), first + second - entr(joint).sum(axis=(1, 2))
    return np.divide(shared, least, out=np.zeros(lines), where=least > 1e-12)


def _binned(values: np.ndarray, bins: int) -> np.ndarray:
    """Each value's bin within its line. Equal values share the lowest."""
    last_of_each = -(-np.arange(1, bins) * values.shape[1] // bins) - 1
    edges = np.sort(values, axis=1)[:, last_of_each]
    return (values[:, None] > edges[..., None]).sum(axis=1)
