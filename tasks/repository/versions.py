"""The files of any version of data/: from DVC's cache or remote, the packaged sample, or the workspace."""

import shutil
import tempfile
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

import yaml

from ferrylab.errors import InputError, ServiceError
from ferrylab.files import replacing, write_text
from ferrylab.io.writing import read_json, write_json
from ferrylab.sample import SAMPLE_DATA, copy_sample
from ferrylab.sample.releases import copy_released_sample
from ferrylab.tasks.repository.calls import with_dvc
from ferrylab.workspace.data_pointer import Listing, file_md5, folder_listing, folder_md5, listing_text
from ferrylab.workspace.layout import Workspace

_LISTINGS_KEPT = 20


class Versions:
    """Reads the cache by the layout that DVC documents: ``files/md5/ab/cdef…``."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._listings = workspace, workspace.state / "listings"

    def cached(self, version: str) -> Listing | None:
        entries = read_json(self._path(version))
        return None if entries is None else {entry["relpath"]: entry["md5"] for entry in entries}

    def at_hand(self, version: str) -> Listing | None:
        """A version's listing, if that needs no remote."""
        known = self.cached(version)
        known = read_json(self._listings / version) if known is None else known
        return sample_listing(version) if known is None else known

    def remember(self, version: str, listing: Listing) -> None:
        """With its listing, a version that `dvc gc` removes can be made again from data/ and displaced/."""
        write_json(self._listings / version, listing, indent=None)
        for old in sorted(self._listings.iterdir(), key=lambda path: -path.stat().st_mtime)[_LISTINGS_KEPT:]:
            old.unlink()

    def listing(self, version: str) -> Listing:
        if (listing := self.at_hand(version)) is None:
            self.fetch(version)
            listing = self.cached(version)
        if listing is None:
            raise _unavailable(version, "no remote has it")
        return listing

    def copy(self, version: str, files: Listing, folder: Path) -> None:
        """Put these files of a version into ``folder``."""
        sources = {name: self._path(md5) for name, md5 in files.items()}
        with tempfile.TemporaryDirectory() as sample:
            if not all(map(Path.is_file, sources.values())):
                if _copy_any_sample(version, Path(sample)):
                    sources = {name: Path(sample, name) for name in files}
                else:
                    sources |= self._in_workspace({x: files[x] for x in files if not sources[x].is_file()})
            if not all(map(Path.is_file, sources.values())):
                self.fetch(version)
            for name, source in sources.items():
                if not source.is_file():
                    raise _unavailable(version, f"{name} is missing")
                if not (folder / name).resolve().is_relative_to(folder.resolve()):
                    raise InputError(f"Version {version} of the data names {name}, which lies outside data/.")
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, folder / name)

    def has(self, md5: str) -> bool:
        return self._path(md5).is_file()

    def fetch(self, version: str) -> None:
        """Bring a version into the cache. DVC fetches only what a pointer names, so it is lent one."""
        pointer = self._workspace.root / "being-fetched.dvc"
        entry = {"md5": version, "hash": "md5", "path": "being-fetched"}
        try:
            write_text(pointer, yaml.safe_dump({"outs": [entry]}))
            with_dvc(self._workspace, lambda repo: repo.fetch([str(pointer)]))
        except ServiceError as error:
            raise _unavailable(version, " ".join(str(error).split())) from None
        finally:
            pointer.unlink(missing_ok=True)

    def prepare_merge(self, version: str, with_files: bool) -> None:
        """DVC's merge driver reads listings and sizes from the cache alone."""
        listing = self.listing(version)
        if self.cached(version) is None:
            write_text(self._path(version), listing_text(listing))
        missing = {name: md5 for name, md5 in listing.items() if not self.has(md5)}
        if with_files and missing:
            with tempfile.TemporaryDirectory() as folder, suppress(InputError):
                self.copy(version, missing, Path(folder))
                for name, md5 in missing.items():
                    if not self.has(md5):
                        with replacing(self._path(md5)) as draft:
                            shutil.copyfile(Path(folder, name), draft)

    def _in_workspace(self, files: Listing) -> dict[str, Path]:
        """Those of these files that data/ or displaced/ holds under their name, with the same content."""
        folders = [self._workspace.data, *self._workspace.displaced.glob("*/")]
        return {
            name: path
            for name, md5 in files.items()
            for folder in folders
            if (path := folder / name).is_file() and file_md5(path) == md5
        }

    def _path(self, md5: str) -> Path:
        return self._cache / "files" / "md5" / md5[:2] / md5[2:]

    @cached_property
    def _cache(self) -> Path:
        chosen = with_dvc(self._workspace, lambda repo: repo.config["cache"].get("dir"))
        return Path(chosen or self._workspace.root / ".dvc" / "cache")


@cache
def sample_listing(version: str) -> Listing | None:
    """The listing of the sample, today's or a release's, that has this version."""
    with tempfile.TemporaryDirectory() as folder:
        if _copy_any_sample(version, Path(folder)):
            return folder_listing(Path(folder))
    return None


def _copy_any_sample(version: str, folder: Path) -> bool:
    if version == folder_md5(SAMPLE_DATA):
        copy_sample(folder)
        return True
    return copy_released_sample(version, folder)


def _unavailable(version: str, reason: str) -> InputError:
    return InputError(
        f"data.dvc names version {version}, which is not in DVC's cache or remote ({reason}). data/ is "
        "unchanged. Ask whoever made that version to `dvc push`, or add the remote that holds it. "
        "If it is gone for good, delete data.dvc: the next run versions data/ as it is."
    )
