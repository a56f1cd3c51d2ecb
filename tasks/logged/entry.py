"""The entry point of a logged model. It is saved with the few modules that evaluate the formula."""

from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel

from ferrylab.models.predictor import Predictor


class FormulaModel(PythonModel):
    def load_context(self, context: Any) -> None:
        self.predictor = Predictor.load(context.artifacts["model"])
        self.numbers, self.texts = context.model_config["numbers"], context.model_config["texts"]

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        """The prediction, its interval and whether the case is like the data, for each row."""
        table = pd.DataFrame(model_input)
        table = table.assign(**{name: _numbers(table[name]) for name in self.numbers if name in table})
        answers = self.predictor.predict(table)
        absent = [name for name in [*self.numbers, *self.texts] if name not in table]
        if absent and len(answers) and answers["prediction"].isna().all():
            raise MlflowException.invalid_parameter_value(
                f"No row has an answer ({answers['reason'].iloc[0]}). Absent columns: {', '.join(absent)}."
            )
        return answers


def _numbers(cells: pd.Series) -> pd.Series:
    try:
        return pd.to_numeric(cells).astype(float)
    except (TypeError, ValueError) as error:
        raise MlflowException.invalid_parameter_value(f"{cells.name} must hold numbers: {error}") from None


set_model(FormulaModel())
