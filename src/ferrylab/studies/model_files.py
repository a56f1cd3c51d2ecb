"""The files that each model leaves in its study's folder."""

import re
from pathlib import Path

from ferrylab.files import write_text
from ferrylab.formula.export import SUFFIXES, export_formula, formula_text
from ferrylab.models.predictor import Predictor

MODEL_FILE = "model.json"
_EXPORTS = {form: f"formula{suffix}" for form, suffix in SUFFIXES.items()}


def model_folder(name: str) -> str:
    """Where the model called ``name`` lies, relative to its study's folder."""
    return "models/" + re.sub(r"[\W_]+", "-", name.lower()).strip("-")


def write_model_files(
    predictor: Predictor, study_folder: Path, description: str = "", exports: bool = True
) -> list[str]:
    """Save a model, its equation in words and, with ``exports``, those. Returns their relative paths."""
    relative = model_folder(predictor.name)
    folder, about = study_folder / relative, predictor.about()
    predictor.save(folder / MODEL_FILE)
    forms = _EXPORTS if exports else {}
    for form, file_name in forms.items():
        export_formula(predictor.formula, form, folder / file_name, about, predictor.bounds)
    heading = "\n".join(f"{key}: {text}" for key, text in about.items())
    write_text(folder / "equation.txt", f"{heading}\n\n{description or formula_text(predictor.formula)}\n")
    return [f"{relative}/{name}" for name in (MODEL_FILE, "equation.txt", *forms.values())]
