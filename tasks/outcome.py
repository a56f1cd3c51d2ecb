"""Whether a run as a whole went well."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from ferrylab.errors import InputError, ServiceError
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import load_intake, load_status

_WORST_FIRST = ("failed", "rejected", "done", "skipped")

# ``with step("read") as faults:`` marks a part of the work, which a flow shows as a task. A fault that
# is added to the list fails that task, and the run goes on.
Step = Callable[[str], AbstractContextManager[list[str]]]


@contextmanager
def unseen_step(name: str) -> Iterator[list[str]]:
    yield []


def outcome_line(workspace: Workspace, params: Params, studies: list[str] | None = None) -> str:
    """The last line of a run that has reached its end."""
    states: dict[str, list[str]] = {}
    for name in params.chosen(studies):
        if status := load_status(workspace, name):
            states.setdefault(status.state, []).append(name)
    parts = [f"{', '.join(states[state])} {state}" for state in _WORST_FIRST if state in states]
    if intake := load_intake(workspace):
        if unread := [entry.file for entry in intake.files if entry.state == "unreadable"]:
            parts.insert(0, f"{', '.join(unread[:3])}{' and more' * (len(unread) > 3)} unreadable")
        counts = {
            "file{} set aside": sum(entry.state == "set aside" for entry in intake.files),
            "row{} set aside": intake.n_set_aside,
            "warning{} on the data": len(intake.warnings),
        }
        parts += [f"{count} {what.format('s' * (count > 1))}" for what, count in counts.items() if count]
    return f"Run {'FAILED' if has_failures(workspace, params, studies) else 'succeeded'}: {'; '.join(parts)}."


def has_failures(workspace: Workspace, params: Params, studies: list[str] | None = None) -> bool:
    try:
        raise_for_failures(workspace, params, studies)
    except (InputError, ServiceError):
        return True
    return False


def raise_for_failures(workspace: Workspace, params: Params, studies: list[str] | None = None) -> None:
    """Raise if a study failed or input was bad: ``InputError`` when the user's files alone are at fault.

    A study without data is at fault only if ``studies`` asks for it by name, or no study has any.
    """
    statuses = {name: status for name in params.chosen(studies) if (status := load_status(workspace, name))}
    faults = [
        f"{name} {status.state}: {status.message}"
        for name, status in statuses.items()
        if status.went_wrong or (studies and status.state == "skipped")
    ]
    intake = load_intake(workspace)
    idle = all(status.state == "skipped" for status in statuses.values())
    if intake is not None and (not studies or faults):
        unread = [entry.message for entry in intake.files if entry.state == "unreadable"]
        faults += [message for message in unread if not any(message in fault for fault in faults)]
    if idle and not faults:
        faults.append("No study has data. Put a fleet table or tank results in data/.")
    if faults:
        broken = any(status.state == "failed" for status in statuses.values())
        raise (ServiceError if broken else InputError)("\n".join(faults))
