"""From a text file's bytes to blocks of whole lines."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ferrylab.errors import InputError
from ferrylab.io import limits
from ferrylab.io.formats.east_asian import first_word, likely_code_pages

_BLOCK_CHARACTERS = 2_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SETTING = "--encoding (encoding in params.yaml)"
# Western text has few accents in a row, no signs inside words, and none of the bytes that cp1252 leaves out.
_NOT_WESTERN = re.compile(
    rb"[\xc0-\xff]{4}|[A-Za-z][\x80-\x89\xa1-\xa9\xb3\xb9\xbc-\xbf][a-z]|[\x81\x8d\x8f\x90\x9d]"
)
_UTF8_WORD = re.compile("[a-z][\u00c0-\u017f]|[\u00c0-\u017f][a-z]|[\u0370-\u04ff]{4}")
# A letter, or any two signs in a row, as part of a character of two bytes would be.
_ACCENTED = re.compile(rb"[\x83\x8a\x8c\x8e\x9a\x9c\x9e\x9f\xc0-\xd6\xd8-\xf6\xf8-\xff]|[\x80-\xff]{2}")
_SAMPLE_LINES = 300


def choose_encoding(path: Path, file: str, stated: str | None) -> tuple[str, list[str]]:
    """The encoding, and a note if it is a guess that could matter. A byte-order mark outranks the setting."""
    with path.open("rb") as stream:
        head = stream.read(4096)
    if marked := next((name for mark, name in _MARKS if head.startswith(mark)), None):
        unused = f"{file}: its byte-order mark says {marked}, so the encoding {stated} is not used."
        return marked, [unused] if stated and not stated.lower().startswith("utf") else []
    if stated:
        return _checked(stated, file), []
    if b"\0" in head:
        return _unmarked_utf16(head, file), []
    if _is_utf8(path):
        return "utf-8", []
    return _east_asian(path, file) or ("cp1252", _doubts_about_cp1252(path, file))


def text_blocks(path: Path, file: str, encoding: str) -> Iterator[str]:
    """The text in blocks that end at a line's end, outside quotes. Every line ending becomes "\\n"."""
    try:
        with path.open(encoding=encoding) as stream:
            while block := stream.read(_BLOCK_CHARACTERS):
                rest = stream.readline(limits.LINE_BYTES + 1)
                limits.check_count(
                    file, "characters in a line", len(rest), limits.LINE_BYTES, "Is it a table?"
                )
                lines, quotes = [block, rest], block.count('"') + rest.count('"')
                while quotes % 2 and len(lines) < 100:
                    lines.append(stream.readline(limits.LINE_BYTES))
                    quotes += lines[-1].count('"')
                yield "".join(lines)
    except UnicodeError as error:
        raise InputError(f"{file}: it is not valid {encoding}. Name its encoding with {_SETTING}.") from error


def _checked(encoding: str, file: str) -> str:
    try:
        "a".encode(encoding)
    except LookupError:
        raise InputError(f"{file}: {encoding!r} is no encoding. Try utf-8, cp1252 or cp1251.") from None
    return encoding


def _unmarked_utf16(head: bytes, file: str) -> str:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < len(head) / 8 or min(even, odd) > len(head) / 50:
        line = head.count(b"\n", 0, head.index(b"\0")) + 1
        raise InputError(
            f"{file}, row {line}: it holds a NUL byte, so it is damaged or no text table. "
            "Save it again as CSV, xlsx or Parquet."
        )
    return "utf-16-le" if odd > even else "utf-16-be"


def _byte_blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK_CHARACTERS):
            yield block + stream.readline(limits.LINE_BYTES)


def _is_utf8(path: Path) -> bool:
    try:
        for _ in codecs.iterdecode(_byte_blocks(path), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _east_asian(path: Path, file: str) -> tuple[str, list[str]] | None:
    blocks = (block for block in _byte_blocks(path) if not block.isascii())
    lines = (line for block in blocks for line in block.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, _SAMPLE_LINES))
    if not (pages := likely_code_pages(sample)):
        return None
    word = first_word(sample.decode(pages[0]))[:20]
    rivals = f" It could also be {' or '.join(pages[1:])}." if pages[1:] else ""
    return pages[0], [f"{file}: {word!r} was read as {pages[0]}.{rivals} If it looks wrong, set {_SETTING}."]


def _doubts_about_cp1252(path: Path, file: str) -> list[str]:
    """Refuse what cannot be Western European, and show the first accented word of what can."""
    notes: list[str] = []
    lines_before = 0
    for block in _byte_blocks(path):
        if not block.isascii():
            _refuse_damaged_utf8(block, lines_before, file)
            if odd := _NOT_WESTERN.search(block):
                raise InputError(
                    f"{file}, {_word_at(block, odd.start(), lines_before)} is neither UTF-8 nor Western "
                    f"European. Name the code page, such as cp1250, cp1251 or cp932, with {_SETTING}."
                )
            if not notes and (accent := _ACCENTED.search(block)):
                word = _word_at(block, accent.start(), lines_before)
                notes.append(f"{file}, {word} was read as Windows-1252. If it looks wrong, set {_SETTING}.")
        lines_before += block.count(b"\n")
    return notes


def _refuse_damaged_utf8(block: bytes, lines_before: int, file: str) -> None:
    """Accents that are valid UTF-8 do not arise by chance, so the bytes beside them are strays."""
    try:
        block.decode("utf-8")
    except UnicodeDecodeError as error:
        if _UTF8_WORD.search(block.decode("utf-8", "replace")):
            raise InputError(
                f"{file}, {_word_at(block, error.start, lines_before)} is not UTF-8, as other rows are. "
                f"Type it again, or name the file's encoding with {_SETTING}."
            ) from error


def _word_at(block: bytes, position: int, lines_before: int) -> str:
    gap = rb'[\s,;"]'
    before = re.split(gap, block[max(0, position - 20) : position])[-1]
    word = before + re.split(gap, block[position : position + 20])[0]
    line = lines_before + block.count(b"\n", 0, position) + 1
    return f"row {line}: {word.decode('cp1252', 'replace')!r}"
