"""The MLflow face of the models that the first release registered. Each holds a copy of this file."""

from typing import Any

import pandas as pd
from mlflow.models import set_model
from mlflow.pyfunc import PythonModel

from ferrylab.models.predictor import Predictor


class ServedModel(PythonModel):
    def load_context(self, context: Any) -> None:
        self.predictor = Predictor.load(context.artifacts["model"])

    def predict(self, context: Any, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        """The columns of ``Predictor.predict``, for a table with canonical column names."""
        return self.predictor.predict(pd.DataFrame(model_input))


set_model(ServedModel())
