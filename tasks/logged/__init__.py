"""What goes to MLflow beside the runs: models that stand alone, the champion, and the first screen."""
