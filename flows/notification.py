"""Telling someone that a run has failed, through one of Prefect's notification blocks."""

import logging
from contextlib import suppress
from typing import Any

import yaml

from ferrylab.workspace.layout import Workspace

log = logging.getLogger(__name__)


def notify_of_failure(workspace: Workspace, message: str) -> None:
    """Send ``message`` where params.yaml says. A fault in doing so is only a warning."""
    if not (target := _target(workspace)):
        return
    try:
        block = _block(target)
        with block.raise_on_failure():
            block.notify(message, f"ferrylab: a run of {workspace.root.name} failed")
    except Exception as error:  # each service has its own; the address may hold a secret
        reason = str(error).replace(target, "the address") if "://" in target else error
        log.warning("the notification was not sent: check `notify` in params.yaml. %s", reason)


def _target(workspace: Workspace) -> str:
    """Read apart from the other settings, since a fault in those is one of the things to tell."""
    with suppress(OSError, yaml.YAMLError, AttributeError):
        lines = workspace.params.read_bytes().splitlines()
        written = yaml.safe_load(b"\n".join(line for line in lines if line.startswith(b"notify:")))
        with suppress(yaml.YAMLError):
            written = yaml.safe_load(workspace.params.read_bytes())
        return str(written.get("notify") or "")
    return ""


def _block(target: str) -> Any:
    from prefect.blocks.core import Block
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    if "://" not in target:
        return Block.load(target)
    return CustomWebhookNotificationBlock(
        name="ferrylab", url=target, json_data={"text": "{{subject}}\n{{body}}"}
    )
