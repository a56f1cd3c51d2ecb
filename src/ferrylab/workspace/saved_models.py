"""Finding a study's models: its champion, or any other of its last comparison."""

import re

from ferrylab.errors import InputError
from ferrylab.models.predictor import Predictor
from ferrylab.studies.model_files import MODEL_FILE, model_folder
from ferrylab.workspace.champions import load_champion
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.results import load_result


def load_study_model(workspace: Workspace, study: str, name: str | None = None) -> Predictor:
    """The model called ``name``, case and punctuation aside, or by default the champion.

    Part of a name stands for the best model of the leaderboard that has it.
    """
    if name is None or name.lower() == "champion":
        return load_champion(workspace, study)
    folder = workspace.study_folder(study)
    saved = {path.parent.name: path for path in sorted(folder.glob(f"models/*/{MODEL_FILE}"))}
    if not saved:
        raise InputError(f"The study {study!r} has no models: `ferrylab run` trains them.")
    wanted = _key(name)
    similar = [key for key in saved if re.search(rf"(^|-){re.escape(wanted)}(-|$)", key)]
    result = load_result(workspace, study)
    ranked = (_key(row["model"]) for row in (result.result.leaderboard if result else ()))
    found = [wanted] if wanted in saved else [key for key in ranked if key in similar][:1] or similar
    if len(found) != 1:
        fault = "fits several models" if found else "is no model"
        raise InputError(
            f"{name!r} {fault} of the study {study!r}. Choose from: {', '.join(found or saved)}."
        )
    return Predictor.load(saved[found[0]])


def _key(name: str) -> str:
    return model_folder(name).removeprefix("models/")
