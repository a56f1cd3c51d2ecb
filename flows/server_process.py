"""A Prefect server on loopback that ends when its standard input closes.

The system closes that pipe however the parent ends, so a killed run leaves no server behind.
"""

import os
import sys
import threading
import time
from typing import Any

from ferrylab.workspace.environment import collect_garbage_less_often

_GRACE_S = 15


def serve(home: str, port: int) -> None:
    collect_garbage_less_often()
    os.environ["PREFECT_HOME"] = home
    servers: list[Any] = []

    def watch_parent() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        if servers and servers[0].started:
            servers[0].should_exit = True
            time.sleep(_GRACE_S)
        os._exit(0)

    threading.Thread(target=watch_parent, daemon=True).start()

    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(
        create_app(final=True), host="127.0.0.1", port=port, log_level="warning", timeout_graceful_shutdown=2
    )
    servers.append(uvicorn.Server(config))
    servers[0].run()


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]))
