"""The sample as each release had it, for clones of a workspace whose data.dvc names that version.

releases.json lists each version's files by their MD5. When a file of ``data/`` changes, its released
content moves to ``earlier/``, under any name.
"""

import hashlib
import json
import shutil
from pathlib import Path

_FOLDER = Path(__file__).parent


def copy_released_sample(version: str, folder: Path) -> bool:
    """Fill ``folder`` with the sample whose DVC hash is ``version``. False if no release had that one."""
    files = json.loads((_FOLDER / "releases.json").read_text(encoding="utf-8")).get(version)
    if files is None:
        return False
    kept = {
        hashlib.md5(path.read_bytes(), usedforsecurity=False).hexdigest(): path
        for place in ("data", "earlier")
        for path in _FOLDER.glob(f"{place}/*")
    }
    for name, md5 in files.items():
        shutil.copyfile(kept[md5], folder / name)
    return True
