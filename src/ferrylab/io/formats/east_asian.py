"""Telling the Japanese, Korean and Chinese code pages by how much of a text is everyday characters."""

import re
from typing import NamedTuple

_LEAST_SHARE = 0.7
_TELLING_CHARACTERS = 8  # so many Chinese characters hardly ever all have codes that Hangul has too


class _CodePage(NamedTuple):
    """``everyday`` matches the two bytes of punctuation, kana, Hangul or a first-level ideograph."""

    name: str
    everyday: bytes
    needed: str = ""


# Among equals the first wins, so each comes before those whose everyday codes include its own.
_CODE_PAGES = (
    _CodePage("cp932", rb"[\x81-\x83\x87-\x98]."),
    _CodePage("cp949", rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]"),
    _CodePage("euc_jp", rb"[\xa1-\xa5\xb0-\xcf][\xa1-\xfe]", "[\u3041-\u30fa]{2}"),
    _CodePage("gb18030", rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    _CodePage("cp950", rb"[\xa1-\xc6]."),
)
# Accents decode to stray ideographs, but those stand alone or inside Latin words.
_WORD = re.compile("(?<![a-z])[\u3041-\u30ff\u4e00-\u9fff\uac00-\ud7a3]{2,}+(?![a-z]{2})")


def likely_code_pages(sample: bytes) -> list[str]:
    """The code page of some lines of text, then any that fits as well. Empty if they are not East Asian."""
    if not re.search(rb"[\x80-\xbf]", sample):  # only the letters of a Cyrillic or Greek code page
        return []
    shares = {page.name: _everyday_share(sample, page) for page in _CODE_PAGES}
    best = [name for name, share in shares.items() if share == max(shares.values()) >= _LEAST_SHARE]
    if best and len(_wide(sample.decode(best[0]))) >= _TELLING_CHARACTERS:
        return best[:1]
    return best


def first_word(text: str) -> str:
    return next(iter(_WORD.findall(text)), "")


def _everyday_share(sample: bytes, page: _CodePage) -> float:
    try:
        text = sample.decode(page.name)
    except UnicodeDecodeError:
        return 0
    if not _WORD.search(text) or not re.search(page.needed, text):
        return 0
    codes = [character.encode(page.name, "replace") for character in _wide(text)]
    return sum(bool(re.fullmatch(page.everyday, code, re.DOTALL)) for code in codes) / len(codes)


def _wide(text: str) -> set[str]:
    return {character for character in set(text) if not character.isascii()}
