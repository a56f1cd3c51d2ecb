"""Which version data/ grew from. DVC's own commands may have filled it since the last snapshot."""

from pathlib import Path
from typing import Any

from ferrylab.io.writing import read_json
from ferrylab.tasks.repository.merging import distance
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
    if _checked_out(workspace, versions, ours, max(snapshot_ns, pointer_ns)) == pointed:
        return versions.listing(pointed)
    earlier = _checked_out(workspace, versions, ours, snapshot_ns)
    if earlier and earlier != memo.get("version"):
        known.insert(0, versions.listing(earlier))  # no more than a hint: dvc.lock may lag behind data.dvc
    nearest = min(known, key=lambda x: distance(x, ours), default={})
    checked_out_singly = {
        name: md5
        for name, md5 in ours.items()
        if nearest.get(name, md5) != md5
        and any(listing.get(name) == md5 for listing in known)
        and snapshot_ns < _changed_ns(workspace.data / name) <= pointer_ns
    }
    return nearest | checked_out_singly


def _checked_out(workspace: Workspace, versions: Versions, ours: Listing, since_ns: int) -> str | None:
    """The version that `dvc pull` or `dvc checkout` has put into data/ since then.

    They also restore the file that names it. A checkout of the results alone leaves data/ untouched, and
    one that failed lacks files in the cache.
    """
    version = (read_json(workspace.ingest_revision) or {}).get("data")
    listing = versions.cached(version) if version else None
    # Only its time of writing counts, for `dvc repro` sets its mode anew.
    if listing is None or workspace.ingest_revision.stat().st_mtime_ns <= since_ns:
        return None
    differing = [name for name in {*listing, *ours} if listing.get(name) != ours.get(name)]
    is_touched = all(_changed_ns(workspace.data / name) > since_ns for name in differing)
    return version if is_touched and all(map(versions.has, listing.values())) else None


def _changed_ns(path: Path) -> int:
    """When a file last changed. For an absent one, when its folder did."""
    stat = next(place for place in (path, *path.parents) if place.exists()).stat()
    return max(stat.st_ctime_ns, stat.st_mtime_ns)
