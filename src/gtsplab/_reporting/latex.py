"""A sheet as LaTeX that fits the text width of a plain article. It needs the packages array, booktabs and longtable."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, starmap
from typing import NamedTuple

from gtsplab._core.escaping import latex
from gtsplab._reporting.sheet import Heading, Sheet

# Widths are in digits of the table's font.
_GAP = 1  # Between columns.
_NARROWEST_WRAP = 8  # A narrower column of text would have a word a line.
_SIGNS = {".": 0.55, "±": 1.6}  # Their widths.
_BOLD = 1.13
_LONGEST_WORD = 14  # A longer one, such as the name of a point of a grid, may be broken at a joint.
_JOINT = re.compile(r"(?<=[._/])(?=[A-Za-z])")


class _Font(NamedTuple):
    command: str
    points: float  # Of a digit.
    page: int  # The text width of an article.


_USUAL = _Font(r"\scriptsize", 4, 82)
_SMALLEST = _Font(r"\tiny", 3.4, 99)


def latex_lines(sheet: Sheet) -> Iterator[str]:
    """A table that is meant for a paper gets the smallest font rather than being split."""
    shown = sheet.in_print or sheet
    font = _SMALLEST if sheet.in_print and len(_parts(shown, _USUAL)) > 1 else _USUAL
    yield rf"\begingroup{font.command}\setlength{{\tabcolsep}}{{2pt}}\setlength{{\LTcapwidth}}{{\textwidth}}"
    yield r"\let\usualtablename\tablename\renewcommand{\tablename}{\footnotesize\usualtablename}"  # The caption's font.
    for number, headings in enumerate(_parts(shown, font)):
        yield from _table(replace(shown, headings=headings), font, continued=number > 0)
    yield r"\scriptsize\raggedright"
    yield from (rf"\noindent {latex(note)}\par" for note in (*shown.lead, *shown.notes))
    yield r"\endgroup"


def _pieces(word: str) -> list[str]:
    return _JOINT.split(word) if len(word) > _LONGEST_WORD else [word]


def _cell(text: str, is_bold: bool) -> str:
    words = (r"\allowbreak{}".join(map(latex, _pieces(word))) for word in text.split())
    escaped = " ".join(words).replace("±", r"${\pm}$")
    return rf"\textbf{{{escaped}}}" if is_bold else escaped


def _cell_width(text: str, is_bold: bool) -> int:
    return round(sum(_SIGNS.get(sign, 1) for sign in text) * (_BOLD if is_bold else 1))


def _widths(sheet: Sheet) -> dict[Heading, int]:
    """A label may take several lines, but a cell takes one."""
    rows = sheet.marked_cells(sheet.body) + sheet.marked_cells(sheet.footer)
    return {
        heading: max([0, *map(len, heading.label.split()), *(_cell_width(*row[index]) for row in rows)])
        for index, heading in enumerate(sheet.headings)
    }


def _parts(sheet: Sheet, font: _Font) -> list[list[Heading]]:
    """A wide table goes on in further tables, each with the names of the rows. A group of columns stays whole."""
    name = sheet.headings[0]
    if name.key != "instance":
        return [sheet.headings]
    parts = [[name]]
    widths = _widths(sheet)
    for _, run in groupby(sheet.headings[1:], key=lambda heading: heading.group):
        group = list(run)
        if len(parts[-1]) > 1 and sum(widths[heading] + _GAP for heading in parts[-1] + group) > font.page:
            parts.append([name])
        parts[-1] += group
    return parts


def _alignments(sheet: Sheet, widths: dict[Heading, int], font: _Font) -> str:
    """If the table is still too wide, its widest columns of words are wrapped."""
    wrapped = dict(widths)
    rows = sheet.cells(sheet.body) + sheet.cells(sheet.footer)
    least = {
        heading: max(_NARROWEST_WRAP, *(_longest_piece(row[index]) for row in rows), 0)
        for index, heading in enumerate(sheet.headings)
        if not heading.numeric
    }
    while sum(wrapped.values()) + _GAP * len(wrapped) > font.page and (
        loose := [heading for heading in least if wrapped[heading] > least[heading]]
    ):
        wrapped[max(loose, key=wrapped.__getitem__)] -= 1
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{font.points * wrapped[heading]:g}pt}}"
        if wrapped[heading] < widths[heading]
        else _alignment(heading)
        for heading in sheet.headings
    )


def _longest_piece(text: str) -> int:
    return max((len(piece) for word in text.split() for piece in _pieces(word)), default=0)


def _alignment(heading: Heading) -> str:
    return "r" if heading.numeric else "l"


def _label(text: str, width: int, alignment: str) -> str:
    lines = textwrap.wrap(text, max(width, 1), break_long_words=False)
    return rf"\shortstack[{alignment}]{{" + r"\\".join(rf"\strut {latex(line)}" for line in lines) + "}"


def _group_lines(sheet: Sheet, widths: dict[Heading, int]) -> Iterator[str]:
    labels = []
    rules = []
    first = 0
    for text, size in sheet.groups:
        width = sum(widths[heading] + _GAP for heading in sheet.headings[first : first + size])
        breakable = " ".join(piece for word in text.split() for piece in _pieces(word))
        labels.append(rf"\multicolumn{{{size}}}{{c}}{{{_label(breakable, width, 'c') if text else ''}}}")
        if text:
            rules.append(rf"\cmidrule(lr){{{first + 1}-{first + size}}}")
        first += size
    if rules:
        yield from (" & ".join(labels) + r" \\", *rules)


def _table(sheet: Sheet, font: _Font, continued: bool) -> Iterator[str]:
    widths = _widths(sheet)
    if continued:
        yield r"\addtocounter{table}{-1}"
    yield rf"\begin{{longtable}}{{{_alignments(sheet, widths, font)}}}"
    if continued:
        yield r"\caption[]{(continued)} \\"
    else:
        yield rf"\caption{{{latex(sheet.title)}}}\label{{tab:{sheet.name}}} \\"
    labels = (_label(heading.label, widths[heading], _alignment(heading)) for heading in sheet.headings)
    head = [r"\toprule", *_group_lines(sheet, widths), " & ".join(labels) + r" \\", r"\midrule"]
    yield from (*head, r"\endfirsthead", *head, r"\endhead")
    for frame in (sheet.body, sheet.footer):
        if frame is sheet.footer and not frame.empty:
            yield r"\midrule"
        # The braces keep a leading bracket from being read as an option of the line break before it.
        yield from ("{}" + " & ".join(starmap(_cell, row)) + r" \\" for row in sheet.marked_cells(frame))
    yield from (r"\bottomrule", r"\end{longtable}")
