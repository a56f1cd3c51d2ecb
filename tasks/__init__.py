"""The pipeline's steps, files in and files out. Prefect flows and DVC stages call the same functions."""
