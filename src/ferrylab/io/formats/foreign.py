"""Formats that are known but not read. Each is refused by name, from its first bytes."""

import re
from pathlib import Path
from typing import NamedTuple

from ferrylab.errors import InputError

_MESH = "Export the hull as an STL or OBJ mesh, or its offsets as CSV with x, z and half-breadth."
_RESPONSES = (
    "Export the responses as CSV, with the frequency, speed and heading, and the amplitude and phase of "
    "heave and pitch, each with its unit."
)
_RECORD = "Export the channels as CSV, with a column of time and each unit in its header."
_TABLE = "Save the table as CSV or xlsx."


class _Format(NamedTuple):
    """``signature`` is matched at the file's start. ``suffixes`` count only for a file that is not text."""

    name: str
    remedy: str
    signature: bytes = b""
    suffixes: str = ""


_FORMATS = (
    _Format("an IGES model", _MESH, rb"[^\n]{72}S[ 0]{6}1\r?\n", ".igs .iges"),
    _Format("a STEP or IFC model", _MESH, rb"\s*ISO-10303-21"),
    _Format("a Rhino model", _MESH, rb"3D Geometry File Format", ".3dm"),
    _Format("a GHS geometry file", _MESH, rb"(?:[^\n]*\n){1,40}\*\r?\n[^\n]+\n *\d+ *\r?\n *[-.\d]+ *, *\d+"),
    _Format("a DXF drawing", _MESH, rb"(?:\s*999\r?\n[^\n]*\n)*\s*0\r?\n\s*SECTION|AutoCAD Binary DXF"),
    _Format("a DWG drawing", _MESH, rb"AC10\d\d\0"),
    _Format("a Maxsurf design", _MESH, suffixes=".msd"),
    _Format("a DELFTship or FREE!ship model", _MESH, rb".{0,4}FREE!ship", ".fbm"),
    _Format("a Parasolid model", _MESH, rb"\*\*ABCDEFGHIJKLMNOPQRSTUVWXYZ", ".x_b"),
    _Format("a CAD program's own model", _MESH, suffixes=".sldprt .catpart .ipt .prt .sab .blend .skp .fbx"),
    _Format("a PLY mesh", _MESH, rb"ply\r?\nformat "),
    _Format("a glTF mesh", _MESH, rb"glTF[\1\2]\0"),
    _Format("a Gmsh or VTK mesh", _MESH, rb"\$MeshFormat|# vtk DataFile"),
    _Format(
        "a Nemoh mesh", _MESH, rb"\s*2[ \t]+[01][ \t\r]*\n(?:\s*[123](?:[ \t]+[-+.\deE]+){3}[ \t\r]*\n){3}"
    ),
    _Format("a Nemoh input file", _RESPONSES, rb"-+ *Environment *-+"),
    _Format(
        "Nemoh or Tecplot output", _RESPONSES, rb"(?i)\s*(?:TITLE *=[^\n]*\n\s*)?VARIABLES *=.*\n\s*ZONE"
    ),
    _Format(
        "ShipX hydrostatics", "Give the run's .re1 file, which holds the motions.", rb".{0,20}DATA-CHECK PROP"
    ),
    _Format("a MATLAB file", "Write the table as CSV, with writetable.", rb"MATLAB \d\.\d MAT-file", ".mat"),
    _Format(
        "a netCDF file", f"{_RESPONSES} In Python, xarray's to_dataframe does it.", rb"CDF[\1\2\5]", ".nc"
    ),
    _Format("an HDF5 or netCDF file", _TABLE, rb"\x89HDF\r\n"),
    _Format("a Catman record", _RECORD, rb"[\x92-\x94]\x13..\0\0"),
    _Format("a binary record, such as Catman's", _RECORD, suffixes=".bin"),
    _Format("a Dewesoft record", _RECORD, suffixes=".dxd .d7d .dxz"),
    _Format("an ASAM MDF record", _RECORD, rb"MDF {5}\d", ".mf4"),
    _Format("a DIAdem record", _RECORD, rb"DIAEXTENDED|<\?xml.{0,200}<usi:tdm", ".tdx"),
    _Format("an imc FAMOS record", _RECORD, rb"\|CF,\d"),
    _Format("a NumPy array", _TABLE, rb"\x93NUMPY"),
    _Format("an Arrow or Feather file", "Save the table as Parquet or CSV.", rb"ARROW1\0"),
    _Format("a database", _TABLE, rb"SQLite format 3\0|\0\x01\0\0Standard (?:Jet|ACE) DB"),
    _Format("a PDF document", "Copy its table into a spreadsheet, and check the figures.", rb"%PDF-\d"),
    _Format("a compressed file", "Unpack it first.", rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY"),
    _Format("a web page", f"Open it in a spreadsheet. {_TABLE}", rb"(?i)\s*<(?:!doctype html|html|table)\b"),
    _Format("an RTF document", "Copy its table into a spreadsheet.", rb"\{\\rtf"),
    _Format("a JSON file", _TABLE, rb'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:'),
    _Format("a SYLK or DIF sheet", _TABLE, rb"ID;P[^\n]*\n[BCFOP];|TABLE\r?\n0,1\r?\n"),
    _Format("an XML file", f"Open it in the program that wrote it. {_TABLE}", rb"\s*<\?xml "),
)
_ARCHIVES = {
    "xl/workbook.bin": f"an xlsb workbook, which is not read. {_TABLE}",
    "word/document.xml": "a Word document. Copy its table into a spreadsheet.",
    "3D/3dmodel.model": f"a 3MF mesh, which is not read. {_MESH}",
    "Index/Document.iwa": f"a Numbers or Pages document, which is not read. {_TABLE}",
}


def refuse_foreign(path: Path, head: bytes, file: str) -> None:
    text = head.removeprefix(b"\xef\xbb\xbf")
    is_binary = b"\0\0" in head and not head.startswith((b"\xff\xfe", b"\0\0\xfe\xff", b"PK\3\4", b"PAR1"))
    for form in _FORMATS:
        is_signed = form.signature and re.match(form.signature, text, re.DOTALL)
        if is_signed or (is_binary and path.suffix.lower() in form.suffixes.split()):
            raise InputError(f"{file}: it is {form.name}, which is not read. {form.remedy}")


def refuse_archive(members: list[str], file: str) -> None:
    """Let only a zip archive pass that may be an xlsx workbook."""
    for member, what in _ARCHIVES.items():
        if member in members:
            raise InputError(f"{file}: it is {what}")
    if "[Content_Types].xml" not in members:
        raise InputError(f"{file}: it is an archive, but no workbook. Unpack it, or save the table as xlsx.")
