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
    if (filled := _checked_out(workspace, versions, memo, ours)) is not None:
        # A commit's dvc.lock may lag behind its data.dvc, so another version can still be the one.
        is_whole_version = ours in known and ours != memo.get("files", {})
        if filled == versions.at_hand(pointed) and not is_whole_version:
            return filled
        known.insert(0, filled)
    return min(known, key=lambda x: distance(x, ours), default={})


def _checked_out(
    workspace: Workspace, versions: Versions, memo: dict[str, Any], ours: Listing
) -> Listing | None:
    """What `dvc pull` or `dvc checkout` put into data/. They also restore the file that names its version."""
    version = (read_json(workspace.ingest_revision) or {}).get("data")
    if version in (None, memo.get("version")) or (listing := versions.cached(version)) is None:
        return None
    since_ns = _changed_ns(workspace.data_memo) if memo else 0
    differing = [name for name in {*listing, *ours} if listing.get(name) != ours.get(name)]
    # A checkout of the results alone leaves data/ untouched, and one that failed lacks files in the cache.
    touched = [workspace.ingest_revision, *(workspace.data / name for name in differing)]
    if all(_changed_ns(path) > since_ns for path in touched) and all(map(versions.has, listing.values())):
        return listing
    return None


def _changed_ns(path: Path) -> int:
    """When a file last changed. For an absent one, when its folder did."""
    stat = next(place for place in (path, *path.parents) if place.exists()).stat()
    return max(stat.st_ctime_ns, stat.st_mtime_ns)
