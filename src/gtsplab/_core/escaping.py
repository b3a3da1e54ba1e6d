"""Keep a name from becoming markup or a formula."""

import re
import unicodedata

_LATEX = {
    "|": "$|$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
}


def one_line(text: object) -> str:
    """Text that cannot add a line or a control character to the file that it is written in."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())


def as_written(label: object) -> str:
    """A label as it comes back from a file that we wrote."""
    return unicodedata.normalize("NFC", one_line(label))


def spreadsheet_safe(value: object) -> object:
    """Text that a spreadsheet would run gets a leading apostrophe. Numbers stay as they are."""
    if (
        isinstance(value, str)
        and value.lstrip().startswith(("=", "+", "-", "@"))
        and not re.fullmatch(r"-?[\d.]+", value)
    ):
        return f"'{value}"
    return value


def markdown(text: object) -> str:
    plain = one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*\[\]|$~]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9]))", r"\\\1", plain)


def latex(text: object) -> str:
    return re.sub(r"[\\~^<>|&%$#_{}]", lambda found: _LATEX.get(found[0], "\\" + found[0]), one_line(text))


def plot_text(text: object) -> str:
    """matplotlib reads text between dollar signs as mathematics."""
    return one_line(text).replace("$", r"\$")
