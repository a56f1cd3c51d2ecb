"""Whether a run as a whole went well."""

from ferrylab.errors import InputError, ServiceError
from ferrylab.workspace.layout import Workspace
from ferrylab.workspace.params import Params
from ferrylab.workspace.results import load_intake, load_status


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
