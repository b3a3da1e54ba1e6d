"""Bytes to text. A file that is not Unicode does not say what it is, so that is detected, or else asked for."""

import codecs
import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from gtsplab._core.errors import InputError, shorten

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
# The code pages in which spreadsheets save CSV, by chardet's names, and the names that users know.
_CODE_PAGES = {name: name for name in ("cp932", "cp949", "cp874", *(f"cp125{digit}" for digit in range(8)))}
_CODE_PAGES |= {"gb18030": "gb18030 (gbk)", "big5hkscs": "big5hkscs (big5)"}
# A reading is taken if chardet finds it this many times likelier than the next, on at least so many bytes.
_CLEAR_LEAD = 2
_FEWEST_BYTES = 6
_SAMPLED_WORDS = 500  # More would only make detection slower.
_FOREIGN_WORD = re.compile(rb"(?<![@-~\x80-\xff])[@-~]*[\x80-\xff][@-~\x80-\xff]*")
_WIDE_SCRIPTS = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")
# Rare in Western text, but what common Turkish, Polish, Czech and Baltic letters turn into.
_OFTEN_MISREAD = set("ðþýÐÞÝ³¹¿£ì")
_NO_OTHER_SCRIPT = ("LATIN", "FEMININE", "MASCULINE", "MICRO", "MODIFIER")
_HOW = "save it as UTF-8, or name its encoding with --encoding or encoding="


class Decoded(NamedTuple):
    text: str
    remark: str | None = None  # What the user should be told about a guess.


class _Reading(NamedTuple):
    encoding: str
    likelihood: float
    words: list[str]

    def __str__(self) -> str:
        return f"{_CODE_PAGES[self.encoding]}, as in {shorten(self.words[0])}"


def decode(content: bytes, encoding: str | None = None, has_labels: bool = True) -> Decoded:
    """Unless the text `has_labels`, only its comments could be misread, so nothing is refused or remarked on."""
    if encoding is not None:
        return Decoded(_decode_as(content, encoding))
    if unicode_form := _wide_unicode(content):
        return Decoded(_decode_as(content, unicode_form))
    try:
        return Decoded(content.decode("utf-8"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if b"\0" in content.rstrip(b"\0"):
        raise InputError("this is a binary file, not text")
    if not has_labels:
        return Decoded(_as_western(content))
    return _detect(content, line)


def _wide_unicode(content: bytes) -> str | None:
    marked, head = next((name for mark, name in _MARKS if content.startswith(mark)), None), content[:200]
    if marked is None and head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"the text is not {encoding}, or is damaged, at byte {error.start}") from error
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {shorten(encoding)}; use a name such as utf-8, cp1251 or gbk") from None


def _as_western(content: bytes) -> str:
    try:
        return content.decode(_WESTERN)
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _detect(content: bytes, first_bad_line: int) -> Decoded:
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(content)))[:_SAMPLED_WORDS]
    readings = _readings(content, words)
    good = len(re.findall("[^\0-\x7f]", content.decode("utf-8", "ignore")))
    bad = content.decode("utf-8", "replace").count("\ufffd")
    if good and bad == 1:
        raise InputError(
            f"the text would be UTF-8 except for a byte on line {first_bad_line}, so it is damaged or in another "
            f"encoding; {_HOW}"
        )
    if readings and good < bad:  # Otherwise it may as well be UTF-8 with some lines in another encoding.
        best, *others = readings
        western = next((reading for reading in readings if reading.encoding == _WESTERN), None)
        if western and (_has_latin_word(western) or not any(map(_is_east_asian, readings))):
            return Decoded(content.decode(_WESTERN), _doubt_about(western, readings))
        is_clear = not western and (not others or best.likelihood >= _CLEAR_LEAD * others[0].likelihood)
        if is_clear and sum(map(len, words)) >= _FEWEST_BYTES:
            return Decoded(content.decode(best.encoding), f"read as {best}; if that is wrong, {_HOW}")
    options = f": it may be {' or '.join(map(str, readings[:3]))}, among others" if readings else ""
    raise InputError(f"line {first_bad_line} is not UTF-8, and the encoding is in doubt{options}; {_HOW}")


def _has_latin_word(reading: _Reading) -> bool:
    """Without one, Western letters and signs are as likely to be the halves of other characters."""
    return any(re.search("[A-Za-z]{2}", word) for word in reading.words)


def _is_east_asian(reading: _Reading) -> bool:
    return all(any(_script(character) == "WIDE" for character in word) for word in reading.words)


def _doubt_about(western: _Reading, readings: list[_Reading]) -> str | None:
    """Text that reads well as Western is taken as such, but the code pages of its neighbours differ in few letters."""
    others = [reading for reading in readings if reading is not western]
    is_usual = _has_latin_word(western) and not set("".join(western.words)) & _OFTEN_MISREAD
    if others and not (is_usual and readings[0] is western):
        return f"read as {western}, but it may be {others[0]}; if so, {_HOW}"
    return None if _has_latin_word(western) else f"read as {western}; if that is wrong, {_HOW}"


def _readings(content: bytes, words: list[bytes]) -> list[_Reading]:
    """The different readings that look like writing, the likeliest first."""
    import chardet  # Slow to import, and few files need it.

    guesses = chardet.detect_all(b" ".join(words), True, include_encodings=list(_CODE_PAGES), compat_names=False)
    likelihoods = {_WESTERN: 0.0} | {str(guess["encoding"]): guess["confidence"] for guess in guesses}
    readings: dict[tuple[str, ...], _Reading] = {}
    for encoding in sorted(likelihoods.keys() & _CODE_PAGES.keys(), key=lambda name: (-likelihoods[name], name)):
        try:
            content.decode(encoding)
        except UnicodeDecodeError:
            continue
        texts = [word.decode(encoding, "ignore") for word in words]
        if _looks_like_writing(texts):
            same = readings.setdefault(tuple(texts), _Reading(encoding, likelihoods[encoding], texts))
            if encoding == _WESTERN:  # Of code pages that agree on this text, the usual one names it.
                readings[tuple(texts)] = same._replace(encoding=_WESTERN)
    return list(readings.values())


def _script(character: str) -> str:
    name = unicodedata.name(character, "UNKNOWN").split()[0]
    return "WIDE" if name in _WIDE_SCRIPTS else name


def _looks_like_writing(words: list[str]) -> bool:
    """A few labels are too little for statistics, but a wrong code page soon breaks the habits of every script."""
    lone_latin_letters = {word for word in words if len(word) == 1 and _script(word) == "LATIN"}
    return len(lone_latin_letters) < 3 and all(map(_looks_like_a_word, words))


def _looks_like_a_word(word: str) -> bool:
    if any(unicodedata.category(character) in ("Cc", "Co", "Cn") for character in word):
        return False
    if word and unicodedata.category(word[0]) == "Mn":  # A mark with no letter to sit on.
        return False
    accented = "".join("x" if not letter.isascii() and _script(letter) == "LATIN" else " " for letter in word)
    is_word_of_a_script = any(letter.isalpha() and _script(letter) not in _NO_OTHER_SCRIPT for letter in word)
    if "xxxx" in accented or (len(word) > 1 and not is_word_of_a_script and not any(map(str.isascii, word))):
        return False
    return all(_may_follow(before, after) for before, after in pairwise(word) if not (before + after).isascii())


def _may_follow(before: str, after: str) -> bool:
    if not (before.isalpha() and after.isalpha()):
        return before.isascii() or after.isascii() or not (_is_stray_sign(before) or _is_stray_sign(after))
    if before.islower() and after.isupper() and not (after.isascii() and _script(before) == "LATIN"):  # CaféBar
        return False
    scripts = {_script(before), _script(after)}
    if scripts == {"LATIN", "WIDE"}:  # A capital does stand beside Chinese, as in the name of a gate or a block.
        return before.isupper() or after.isupper()
    return len(scripts) == 1 or "LATIN" not in scripts or after in "ºªµ" or before == "µ"


def _is_stray_sign(character: str) -> bool:
    """A sign that rarely touches an accented letter, or another sign."""
    return not character.isascii() and unicodedata.category(character)[0] in "SN"
