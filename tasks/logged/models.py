"""A saved model as an MLflow model that loads and serves where ferrylab is not installed.

It carries the source of ``Predictor`` and of what that imports, under a package name of its own. So it
answers exactly as ferrylab did on the day it was logged, and needs only NumPy and pandas.
"""

from __future__ import annotations

import json
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from ferrylab.io.writing import plain, write_json
from ferrylab.workspace.fingerprints import digest, file_hash, imported_sources

if TYPE_CHECKING:
    import pandas as pd
    from mlflow import MlflowClient

    from ferrylab.formula.program import Input
    from ferrylab.models.predictor import Predictor

MODEL_FILE, RECIPE_FILE = "model.json", "recipe.json"

_ENTRY = "ferrylab.tasks.logged.entry"
_OWN_IMPORT = re.compile(r"^(\s*from )ferrylab\b", re.MULTILINE)
_ANY_IMPORT = re.compile(r"^\s*(?:import (\w+)|from (\w+)[\w.]* import )", re.MULTILINE)
_DISTRIBUTIONS = {"sklearn": "scikit-learn", "yaml": "pyyaml"}


class ModelLogger(ExitStack):
    """Logs the models of a comparison. MLflow is slow to save one, so those with equal inputs share that."""

    def __init__(self, client: MlflowClient) -> None:
        super().__init__()
        self._client = client
        self._scratch = Path(self.enter_context(tempfile.TemporaryDirectory()))

    def log(self, experiment_id: str, run_id: str, path: Path, recipe: Mapping[str, Any]) -> Any:
        """Log the model saved at ``path`` as the run's output, which ``runs:/<id>/model`` then loads."""
        from mlflow.entities import LoggedModelOutput
        from mlflow.models import Model

        from ferrylab.models.predictor import Predictor

        predictor = Predictor.load(path)
        folder = self._saved(predictor, path)
        tags = {
            "model": predictor.name,
            "model_hash": file_hash(path),
            "candidate": str(bool(recipe)).lower(),
        }
        logged = self._client.create_logged_model(experiment_id, "model", run_id, tags)
        shutil.copyfile(path, folder / "artifacts" / MODEL_FILE)
        (folder / "artifacts" / RECIPE_FILE).write_text(json.dumps(plain(recipe)), encoding="utf-8")
        described = Model.load(folder)
        described.run_id, described.model_id, described.model_uuid = run_id, logged.model_id, uuid4().hex
        described.metadata = {
            **predictor.about(),
            "units": {x.name: x.unit for x in predictor.inputs if x.unit},
        }
        described.save(folder / "MLmodel")
        self._client.log_model_artifacts(logged.model_id, str(folder))
        self._client.log_outputs(run_id, [LoggedModelOutput(logged.model_id, 0)])
        return self._client.finalize_logged_model(logged.model_id, "READY")

    def _saved(self, predictor: Predictor, path: Path) -> Path:
        columns = _columns(predictor)
        folder = self._scratch / digest([(item.to_dict(), *how) for item, *how in columns])
        if not folder.exists():
            save_model(predictor, path, folder)
        return folder


def save_model(predictor: Predictor, path: Path, folder: Path) -> None:
    """Write the MLflow model of the predictor that is saved at ``path``."""
    import mlflow.pyfunc

    columns = _columns(predictor)
    example = _example(columns)
    kinds = {"numbers": [x.name for x, is_text, _ in columns if not is_text]}
    kinds["texts"] = [x.name for x, is_text, _ in columns if is_text]
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        package = _write_runtime(Path(scratch))
        shutil.copyfile(path, Path(scratch, MODEL_FILE))
        write_json(Path(scratch, RECIPE_FILE), {})
        search_path, sys.path = sys.path, [scratch, *sys.path]
        try:
            mlflow.pyfunc.save_model(
                str(folder),
                python_model=str(Path(scratch, "entry.py")),
                code_paths=[str(package)],
                artifacts={Path(name).stem: str(Path(scratch, name)) for name in (MODEL_FILE, RECIPE_FILE)},
                model_config=kinds,
                signature=_signature(columns, predictor.predict(example)),
                input_example=example,
                pip_requirements=_requirements(),
            )
        finally:
            sys.path = search_path
    for compiled in folder.rglob("__pycache__"):
        shutil.rmtree(compiled)


def _columns(predictor: Predictor) -> list[tuple[Input, bool, bool]]:
    """Each input of any formula in the model, whether it is text, and whether it must be given."""
    saved = predictor.to_dict()
    inputs = {item.name: item for item in reversed(list(_inputs(saved)))}
    texts = set(_text_columns(saved))
    needed = {x.name for x in predictor.formula.numeric_inputs if x.default is None}
    if predictor.kind == "table":  # a user's own categories have no default
        needed |= {x.name for x in predictor.inputs}
    return [(inputs[name], name in texts, name in needed) for name in sorted(inputs)]


def _inputs(saved: Any) -> Iterator[Input]:
    from ferrylab.formula.program import Input

    if isinstance(saved, dict) and {"inputs", "steps", "result"} <= saved.keys():
        yield from map(Input.from_dict, saved["inputs"])
    elif isinstance(saved, dict | list):
        for part in saved.values() if isinstance(saved, dict) else saved:
            yield from _inputs(part)


def _text_columns(saved: Mapping[str, Any]) -> list[str]:
    tests = re.findall(r'\["is", ("(?:[^"\\]|\\.)*"), "', json.dumps(saved))
    return [json.loads(name) for name in set(tests)]


def _example(columns: list[tuple[Input, bool, bool]]) -> pd.DataFrame:
    import pandas as pd

    given = {x.name: x.example for x, _, _ in columns if x.example is not None}
    others = {x.name: "" if is_text else 1.0 for x, is_text, needed in columns if needed or not given}
    return pd.DataFrame([{**others, **given}])


def _signature(columns: list[tuple[Input, bool, bool]], answer: pd.DataFrame) -> Any:
    """Numbers are typed as any: for a double, MLflow refuses whole numbers such as a length of 170."""
    from mlflow.models import ModelSignature
    from mlflow.types.schema import AnyType, ColSpec, Schema

    inputs: list[Any] = [
        ColSpec("string" if is_text else AnyType(), x.name, needed) for x, is_text, needed in columns
    ]
    types = {"f": "double", "b": "boolean"}
    outputs: list[Any] = [
        ColSpec(types.get(cells.dtype.kind, "string"), str(name)) for name, cells in answer.items()
    ]
    return ModelSignature(Schema(inputs) if inputs else None, Schema(outputs))


def _write_runtime(folder: Path) -> Path:
    """Write entry.py and the package that it imports. The name tells it from other versions in a process."""
    package = folder / f"formula_{digest(_sources())[:8]}"
    for module, source in _sources().items():
        parts = module.split(".")[1:]
        path = folder / "entry.py" if module == _ENTRY else package.joinpath(*parts).with_suffix(".py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_OWN_IMPORT.sub(rf"\g<1>{package.name}", source), encoding="utf-8")
    for place in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (place / "__init__.py").touch()
    return package


@cache
def _sources() -> dict[str, str]:
    return imported_sources(_ENTRY)


def _requirements() -> list[str]:
    imported = {
        first or second for text in _sources().values() for first, second in _ANY_IMPORT.findall(text)
    }
    names = {_DISTRIBUTIONS.get(name, name) for name in imported - sys.stdlib_module_names - {"ferrylab"}}
    return [f"{name}=={version(name)}" for name in sorted(names)]
