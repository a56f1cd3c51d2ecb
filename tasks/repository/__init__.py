"""The workspace as a DVC repository: versions of the data, and results as outputs."""
