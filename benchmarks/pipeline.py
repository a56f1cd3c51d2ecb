"""The whole pipeline and the quick commands, in a new workspace. Run it on an idle machine."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import run_command, show

IMPORT_THE_STACK = "import prefect, mlflow, great_expectations, dvc.repo, sklearn, matplotlib.pyplot"


def main() -> None:
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as folder:

        def timed(*command: str, repeats: int = 1) -> tuple[float, float]:
            return min(run_command(command, cwd=folder, stderr=subprocess.DEVNULL) for _ in range(repeats))

        timed("ferrylab", "init", ".")
        yardstick = timed(sys.executable, "-c", IMPORT_THE_STACK, repeats=3)[0]
        show("yardstick: importing the stack, s", yardstick)
        seconds, megabytes = timed("ferrylab", "run")
        show("first `ferrylab run`, four studies, s", seconds, at_most=180)
        show("  in yardsticks", seconds / yardstick, at_most=10)
        show("  peak memory with server and workers, MB", megabytes, at_most=2000)
        idle = timed("ferrylab", "run", repeats=3)[0]
        show("`ferrylab run` with nothing to do, in yardsticks", idle / yardstick, at_most=0.5)
        timed("dvc", "repro")
        floors = {
            "dvc status": timed("dvc", "status", repeats=3)[0],
            "import pandas": timed(sys.executable, "-c", "import pandas", repeats=3)[0],
        }
        for command, target, peer in (
            ("dvc repro", 5, "dvc status"),
            ("ferrylab eexi data/ferries.csv", 2, "import pandas"),
            ("ferrylab predict power data/ferries.csv", 2, "import pandas"),
            ("ferrylab assess concept.yaml --html concept.html", 5, "import pandas"),
        ):
            seconds = timed(*command.split(), repeats=3)[0]
            show(f"`{command}`, s", seconds, at_most=target)
            show(f"  times `{peer}`", seconds / floors[peer])


if __name__ == "__main__":
    main()
