"""Decode a file that is not Unicode, by the likeliest code page."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")
_OTHERS = ("cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r", "cp866")
_EVERYDAY = {
    "cp932": rb"[\x81-\x98][\x40-\x7e\x80-\xfc]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]",
}
"""These decode nearly any bytes, so they are believed only where they give their everyday characters."""
_ALPHABETS = (
    "äöüß", "àâæçéèêëîïôœùûü", "áéíñóúü", "áàâãçéêíóôõú", "åäæöøéšž", "àèéìòù", "ąćęłńóśźż",
    "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "âçğıöşü", "ąčęėįšųūžāēģīķļņ",
)  # fmt: skip
_SIGNS = "€£°²³½¼¾×ø±µ§·–—‘’“”„«»…®™\xa0"
_WORD = re.compile(rb"(?:[\x80-\xff][@\[-`{-~]?|[A-Za-z])++")  # some signs can be the second half of a character
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE = 2_000
_ENOUGH_FOR_STATISTICS = 16


def decode_legacy(content: bytes, familiar: Callable[[str], bool] | None) -> tuple[str, str]:
    """The text, and the name of the encoding that it was taken to be in."""
    words = list(dict.fromkeys(word for word in _WORD.findall(content[:1_000_000]) if not word.isascii()))[:_SAMPLE]
    sample = b" ".join(words)
    as_utf8 = sample.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(as_utf8))
    sound = sum(not letter.isascii() for letter in as_utf8) - strays
    high = sum(byte > 127 for byte in sample)
    latin = high <= sum(map(len, words)) * 0.6 or not any(re.search(rb"[\x80-\xff]{3}", word) for word in words)
    if sound >= strays and (latin or sound >= 4 * strays):
        text = content.decode(errors="surrogateescape")
        mended = _STRAY.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), text)
        return mended, "UTF-8 with some letters in cp1252"
    head = content[:_SAMPLE]
    encoding = next((name for name in _OTHERS if familiar and familiar(head.decode(name, "replace"))), None)
    if encoding is None and latin and not _is_japanese(words):
        encoding = max(_LATIN, key=lambda name: _plausibility(words, name))
    encoding = encoding or _detect(words, sample)
    return content.decode(encoding, "replace"), encoding


def _plausibility(words: list[bytes], encoding: str) -> int:
    """The number of words that one language could spell.

    A list of sizes has too few accents for charset-normalizer's statistics, which take "Köln" for Baltic.
    """
    count = 0
    for word in words:
        text = word.decode(encoding, "replace").replace("İ", "I").strip("‘’“”„«»")
        odd = {letter for letter in text.lower() if not letter.isascii()}
        if not re.search("[A-Za-z]{2}", text):
            odd -= set(_SIGNS)
        voiced = len(text) < 4 or re.search("[aeiouyøæı]", unicodedata.normalize("NFD", text.lower())) is not None
        count += _cased(text) and voiced and any(odd - set("’\xa0") <= set(alphabet) for alphabet in _ALPHABETS)
    return count


def _cased(text: str) -> bool:
    return not any(a.islower() and b.isupper() for a, b in pairwise(text))


def _is_word(word: bytes, encoding: str) -> bool:
    if encoding in _EVERYDAY:
        return re.fullmatch(b"(?:%b|[A-Za-z])++" % _EVERYDAY[encoding], word) is not None
    text = word.decode(encoding, "replace")
    letters = "".join(letter for letter in text if encoding != "cp874" or unicodedata.category(letter) != "Mn")
    return letters.isalpha() and _cased(text) and not re.search("[A-Za-z]", text)


def _is_japanese(words: list[bytes]) -> bool:
    """Half of each character in cp932 may be an ASCII letter, so its text can pass for Latin."""
    runs = any(re.search(b"(?:%b){2}" % _EVERYDAY["cp932"], word) for word in words)
    return runs and sum(_is_word(word, "cp932") for word in words) > max(_plausibility(words, name) for name in _LATIN)


def _detect(words: list[bytes], sample: bytes) -> str:
    """Of the code pages that give the most words: the likeliest by statistics or, with little text, the commonest."""
    counts = {name: sum(_is_word(word, name) for word in words) for name in _OTHERS}
    candidates = [name for name in _OTHERS if counts[name] == max(counts.values())]
    if len(candidates) > 1 and len(sample) >= _ENOUGH_FOR_STATISTICS:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample * (1 + 200 // len(sample)), cp_isolation=candidates).best():
            return best.encoding
    return candidates[0]
