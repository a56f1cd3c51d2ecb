"""What a process sets before Prefect, MLflow, DVC or Great Expectations loads."""

import atexit
import ctypes
import gc
import logging
import os
import sys
import time

_TELEMETRY_OFF = {
    "DO_NOT_TRACK": "true",  # MLflow ignores "1"
    "DVC_NO_ANALYTICS": "1",
    "DVC_STUDIO_OFFLINE": "true",
    "GX_ANALYTICS_ENABLED": "false",
    "ITERATIVE_DO_NOT_TRACK": "1",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}

_DEFAULTS = {
    "MKL_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",  # the default waits four minutes on a server that is down
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "PREFECT_LOGGING_EXTRA_LOGGERS": "ferrylab",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
}

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


def silence_telemetry() -> None:
    os.environ.update(_TELEMETRY_OFF)


def collect_garbage_less_often() -> None:
    """With the stack loaded, the default collector takes a third of the time of imports and exit.

    Freed memory is kept for reuse, too.
    """
    gc.set_threshold(30_000)
    atexit.register(gc.freeze)
    _keep_freed_memory()


def _keep_freed_memory() -> None:
    """glibc hands NumPy's temporary arrays back to the system, and each new one then faults its pages in."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 16 << 20)
        mallopt(_M_TRIM_THRESHOLD, 32 << 20)


def prepare_process() -> None:
    """Set up a process that runs pipeline steps: no telemetry, one BLAS thread, progress on stderr."""
    silence_telemetry()
    collect_garbage_less_often()
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    proxy_exceptions = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    if "127.0.0.1" not in proxy_exceptions:
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = f"{proxy_exceptions},127.0.0.1".lstrip(",")
    progress = logging.getLogger("ferrylab")
    if not any(isinstance(handler, _Progress) for handler in progress.handlers):
        progress.addHandler(_Progress())
        progress.setLevel(logging.INFO)
        progress.propagate = False


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        level = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        print(f"{time.strftime('%H:%M:%S')} {level}{record.getMessage()}", file=sys.stderr, flush=True)
