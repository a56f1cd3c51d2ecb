"""Which version data/ grew from. DVC's own commands may have filled it since the last snapshot."""

from pathlib import Path
from typing import Any

from ferrylab.io.writing import read_json
from ferrylab.tasks.repository.merging import differing, distance
from ferrylab.tasks.repository.versions import Versions, sample_listing
from ferrylab.workspace.data_pointer import Listing
from ferrylab.workspace.git import committed_versions
from ferrylab.workspace.layout import Workspace


def base_listing(
    workspace: Workspace, versions: Versions, memo: dict[str, Any], ours: Listing, pointed: str
) -> Listing:
    """The version that DVC last checked out, or else the nearest of those that this workspace has had.

    Of two as near, the last snapshot's and then the older is taken, which at worst brings back a
    deleted file.
    """
    history = [*filter(None, [memo.get("version")]), *committed_versions(workspace), pointed]
    known = [x for x in (memo.get("files"), *map(versions.at_hand, history)) if x is not None]
    if not memo and sample_listing(pointed) is None:
        known.append({})  # a clone that was never filled
    snapshot_ns = _changed_ns(workspace.data_memo) if memo else 0
    pointer_ns = _changed_ns(workspace.data_pointer)
    restored, restored_ns = _checked_out(workspace, versions, ours)
    if restored and restored_ns > snapshot_ns:
        if restored == pointed and restored_ns > pointer_ns:
            return versions.listing(pointed)
        if restored != memo.get("version"):
            known.insert(0, versions.listing(restored))  # only a hint: dvc.lock may lag behind data.dvc
    nearest = min(known, key=lambda x: distance(x, ours), default={})
    checked_out_singly = {
        name: md5
        for name, md5 in ours.items()
        if nearest.get(name, md5) != md5
        and any(listing.get(name) == md5 for listing in known)
        and snapshot_ns < _changed_ns(workspace.data / name) <= pointer_ns
    }
    return nearest | checked_out_singly


def _checked_out(workspace: Workspace, versions: Versions, ours: Listing) -> tuple[str | None, int]:
    """The version that `dvc pull` or `dvc checkout` may have put into data/, and by when at the latest.

    They also restore the file that names it. A checkout of the results alone leaves data/ untouched, and
    one that failed lacks files in the cache.
    """
    version = (read_json(workspace.ingest_revision) or {}).get("data")
    listing = versions.cached(version) if version else None
    if listing is None or not all(map(versions.has, listing.values())):
        return None, 0
    changes_ns = [_changed_ns(workspace.data / name) for name in differing(listing, ours)]
    # Only its time of writing counts, for `dvc repro` sets its mode anew.
    return version, min([workspace.ingest_revision.stat().st_mtime_ns, *changes_ns])


def _changed_ns(path: Path) -> int:
    """When a file last changed. For an absent one, when its folder did."""
    stat = next(place for place in (path, *path.parents) if place.exists()).stat()
    return max(stat.st_ctime_ns, stat.st_mtime_ns)
