"""Whether a comparison's best model replaces the champion.

The champion is a model that the present settings could produce. The one exception is a full run's,
which a quick run leaves in place for as long as it answers the same question.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ferrylab.studies.result import StudyResult
from ferrylab.workspace.champions import Decision
from ferrylab.workspace.results import changes_in_words

_TIE = 1e-9  # relative


def judge(
    result: StudyResult, settings: Mapping[str, Any], model: Path, standing: Decision, standing_model: Path
) -> tuple[bool, str]:
    """Whether to promote the result's candidate, which is saved at ``model``, and why."""
    from ferrylab.models.predictor import Predictor

    candidate, new, old = result.candidate, Predictor.load(model), Predictor.load(standing_model)
    assert candidate is not None
    it = f"version {standing.version}"
    if (old.formula.name, old.formula.unit) != (new.formula.name, new.formula.unit):
        before, after = (f"{x.formula.name} {x.formula.unit}".strip() for x in (old, new))
        return True, f"{it} predicts {before}, and the target is now {after}"
    if candidate.inputs and (dropped := [x.name for x in old.inputs if x.name not in candidate.inputs]):
        return True, f"{it} reads {', '.join(dropped)}, which the study no longer uses"
    if _is_quick(new.provenance) and not _is_quick(old.provenance):
        return False, "a quick run does not displace a full one"
    if changes := changes_in_words(standing.settings, settings):
        return True, f"{it} came from other settings: {'; '.join(changes)}"
    rival = candidate.standing_score
    if rival is None and standing.model in result.failures:
        return False, f"{standing.model} could not be fitted, so {candidate.name} cannot be judged against it"
    if rival is None:
        return True, f"this run did not try {standing.model} with the exact recipe of {it}"
    scores = (
        f"{candidate.name} has {candidate.metric} {candidate.score:.4g}, against {rival:.4g} "
        f"for the recipe of {it} on the same folds"
    )
    if old.provenance.get("data_hash") != new.provenance.get("data_hash"):
        return True, f"the data has changed; {scores}"
    return candidate.score <= rival * (1 + _TIE), scores


def _is_quick(provenance: Mapping[str, Any]) -> bool:
    return "quick" in provenance.get("protocol", "")
