"""The DVC stages: ``python -m ferrylab.tasks snapshot | ingest | study NAME | report``.

``merge`` is git's merge driver for data.dvc.
"""

import argparse
import logging
import os
import sys
from pathlib import Path

from ferrylab.errors import ServiceError, run_reporting_errors
from ferrylab.workspace.environment import prepare_process
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.lock import locked
from ferrylab.workspace.params import Params, load_params

log = logging.getLogger("ferrylab.tasks")


def run_stage(stage: str, study: str) -> int:
    """Each stage imports only what it needs, which keeps a run with nothing to do quick."""
    prepare_process()
    if "DVC_STAGE" in os.environ:  # DVC has chosen the folder, which for a queued experiment is a copy
        os.environ.pop("FERRYLAB_WORKSPACE", None)
    workspace = Workspace.find()
    with locked(workspace):
        params = load_params(workspace)
        if stage == "snapshot":
            _snapshot(workspace, params)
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
            return _report(workspace, params)
    return 0


def _snapshot(workspace: Workspace, params: Params) -> None:
    from ferrylab.tasks.logged.settling import catch_up
    from ferrylab.tasks.repository.calls import experiment_name
    from ferrylab.tasks.snapshot import snapshot

    stages = workspace.stages.read_bytes()
    snapshot(workspace, params)
    if workspace.stages.read_bytes() != stages:
        log.warning("DVC is still following the earlier dvc.yaml: run `dvc repro` once more before you push")
    if not experiment_name():
        try:
            catch_up(workspace, params)  # DVC skips a study whose results it has pulled
        except ServiceError as error:
            log.warning("earlier results are not logged. %s", error)


def _report(workspace: Workspace, params: Params) -> int:
    from ferrylab.tasks.outcome import outcome_line, raise_for_failures
    from ferrylab.tasks.report import write_report

    write_report(workspace, params)
    code = run_reporting_errors(lambda: raise_for_failures(workspace, params))
    print(outcome_line(workspace, params), file=sys.stderr)
    return code


def _main() -> int:
    parser = argparse.ArgumentParser(prog="python -m ferrylab.tasks", description="Run one DVC stage.")
    parser.add_argument("stage", choices=("snapshot", "ingest", "study", "report", "merge"))
    parser.add_argument("names", nargs="*", help="the study; or for merge, git's %%O %%A %%B %%P")
    args = parser.parse_args()
    if args.stage != "merge":
        return run_stage(args.stage, "".join(args.names[:1]))
    from ferrylab.tasks.repository.merging import merge_pointers

    prepare_process()
    return merge_pointers(*map(Path, args.names))


if __name__ == "__main__":
    raise SystemExit(run_reporting_errors(_main))
