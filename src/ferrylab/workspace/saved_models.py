"""Finding a study's models: its champion, or any other of its last comparison."""

import re

from ferrylab.errors import InputError
from ferrylab.models.predictor import Predictor
from ferrylab.studies.model_files import MODEL_FILE, model_folder
from ferrylab.workspace.champions import load_champion
from ferrylab.workspace.layout import Workspace


def load_study_model(workspace: Workspace, study: str, name: str | None = None) -> Predictor:
    """The model called ``name``, case and punctuation aside, or by default the champion."""
    if name is None or name.lower() == "champion":
        return load_champion(workspace, study)
    folder = workspace.study_folder(study)
    saved = {path.parent.name: path for path in sorted(folder.glob(f"models/*/{MODEL_FILE}"))}
    if not saved:
        raise InputError(f"The study {study!r} has no models: `ferrylab run` trains them.")
    wanted = model_folder(name).removeprefix("models/")
    similar = [key for key in saved if re.search(rf"(^|-){re.escape(wanted)}(-|$)", key)]
    found = [wanted] if wanted in saved else similar
    if len(found) != 1:
        fault = "fits several models" if found else "is no model"
        raise InputError(
            f"{name!r} {fault} of the study {study!r}. Choose from: {', '.join(found or saved)}."
        )
    return Predictor.load(saved[found[0]])
