"""The DVC stages: ``python -m ferrylab.tasks snapshot | ingest | study NAME | report``."""

import argparse

from ferrylab.errors import run_reporting_errors
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import load_params


def run_stage(stage: str, study: str) -> int:
    """Each stage imports only what it needs, which keeps a run with nothing to do quick."""
    prepare_process()
    workspace = Workspace.find()
    with locked(workspace):
        params = load_params(workspace)
        if stage == "snapshot":
            from ferrylab.tasks.snapshot import snapshot

            snapshot(workspace, params)
        elif stage == "ingest":
            from ferrylab.tasks.ingest import ingest

            ingest(workspace, params)
        elif stage == "study":
            from ferrylab.tasks.study import run_study
            from ferrylab.tasks.workers import job_runner

            # A failed study exits 0, so that DVC goes on to the others. The report stage then fails.
            with job_runner(params) as run_jobs:
                run_study(workspace, params, params.chosen([study])[0], run_jobs)
        else:
            from ferrylab.tasks.outcome import raise_for_failures
            from ferrylab.tasks.report import write_report

            write_report(workspace, params)
            raise_for_failures(workspace, params)
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m ferrylab.tasks", description="Run one DVC stage.")
    parser.add_argument("stage", choices=("snapshot", "ingest", "study", "report"))
    parser.add_argument("study", nargs="?", default="")
    args = parser.parse_args()
    raise SystemExit(run_reporting_errors(lambda: run_stage(args.stage, args.study)))
