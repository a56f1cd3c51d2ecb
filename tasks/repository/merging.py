"""Merging two versions of data/ file by file, and git's merge driver for data.dvc."""

import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.tasks.repository.versions import Versions
from ferrylab.workspace.data_pointer import Listing
from ferrylab.workspace.git import versions_in
from ferrylab.workspace.layout import Workspace


@dataclass(frozen=True)
class Merge:
    """What brings their changes into our folder. Our ``displaced`` files are replaced or leave."""

    incoming: Listing
    displaced: list[str]
    conflicts: list[str]

    @classmethod
    def of(cls, base: Listing, ours: Listing, theirs: Listing) -> "Merge":
        """A file that one side changed and the other deleted stays, as changed.

        One that the other side renamed is a conflict: to keep both would count its rows twice.
        """
        changed = [
            name
            for name in sorted({*base, *theirs})
            if theirs.get(name) not in (base.get(name), ours.get(name))
        ]
        taken = [name for name in changed if ours.get(name) in (base.get(name), None)]
        conflicts = [name for name in changed if name not in taken and name in theirs]
        conflicts += _renamed_and_edited(base, theirs, ours).keys()
        conflicts += _renamed_and_edited(base, ours, theirs).values()
        return cls(
            {name: theirs[name] for name in taken if name in theirs},
            [name for name in taken if name in ours],
            conflicts,
        )


def differing(first: Listing, second: Listing) -> list[str]:
    return [name for name in {*first, *second} if first.get(name) != second.get(name)]


def distance(earlier: Listing, later: Listing) -> float:
    """The number of files that differ. A renamed one counts half."""
    return len(differing(earlier, later)) - 1.5 * len(_renames(earlier, later))


def _renames(earlier: Listing, later: Listing) -> dict[str, str]:
    """The new name of each file that has only moved, by its old one."""
    gone = {md5: name for name, md5 in earlier.items() if name not in later}
    return {gone[md5]: name for name, md5 in later.items() if name not in earlier and md5 in gone}


def _renamed_and_edited(base: Listing, renamer: Listing, editor: Listing) -> dict[str, str]:
    return {
        old: new
        for old, new in _renames(base, renamer).items()
        if editor.get(old) not in (None, base[old]) and new not in editor
    }


def merge_pointers(ancestor: Path, ours: Path, theirs: Path, merged: Path) -> int:
    """Run DVC's merge driver, after fetching the versions that it needs. Returns its exit code.

    If it fails, both sides stay in the file between git's marks, so that neither is dropped unseen.
    """
    ancestor, ours, theirs, merged = (path.resolve() for path in (ancestor, ours, theirs, merged))
    root = next((folder for folder in merged.parents if (folder / ".dvc").is_dir()), merged.parent)
    os.chdir(root)
    versions = Versions(Workspace(root))
    for pointer in (ancestor, ours, theirs):
        for version in versions_in(pointer.read_text(encoding="utf-8")):
            with suppress(InputError):  # the driver then fails, and says what it lacks
                versions.prepare_merge(version, with_files=pointer != ancestor)
    sides = ["--ancestor", str(ancestor), "--our", str(ours), "--their", str(theirs)]
    if not subprocess.call([sys.executable, "-m", "dvc", "git-hook", "merge-driver", *sides]):
        return 0
    subprocess.call(["git", "merge-file", "-L", "ours", "-L", "base", "-L", "theirs", ours, ancestor, theirs])
    print(f"{merged.name} is not merged. `ferrylab run` merges it, or names the files.", file=sys.stderr)
    return 1
