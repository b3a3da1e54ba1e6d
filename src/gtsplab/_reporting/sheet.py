"""A finished table, and its forms as CSV and Markdown."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from gtsplab._core.escaping import markdown, spreadsheet_safe

PUBLISHED = "published"


class Heading(NamedTuple):
    key: str  # The column's name in the frame and in the CSV.
    group: str  # The upper heading: what is shown, or whose figures these are.
    label: str
    digits: int | None = None  # None for text, or for a number that is shown as it is.

    @property
    def numeric(self) -> bool:
        is_figure = self.key in ("reference", "measured", "ours") or self.key.startswith(PUBLISHED)
        return self.digits is not None or bool(self.group) or is_figure


@dataclass
class Sheet:
    name: str
    title: str
    headings: list[Heading]
    body: pd.DataFrame
    footer: pd.DataFrame = field(default_factory=pd.DataFrame)  # Averages and totals.
    notes: list[str] = field(default_factory=list)  # On the method. The page folds them away.
    lead: Sequence[str] = ()  # What no reader may miss, such as a shortened protocol.
    bold: Collection[tuple[str, str]] = ()  # The best cells of the body, by the row's index and the column's key.
    in_print: "Sheet | None" = None  # A narrower form, for LaTeX.

    def cells(self, frame: pd.DataFrame) -> list[list[str]]:
        rows = frame.reindex(columns=[heading.key for heading in self.headings]).itertuples(index=False)
        return [
            [number_text(value, heading.digits) for value, heading in zip(row, self.headings, strict=True)]
            for row in rows
        ]

    def marked_cells(self, frame: pd.DataFrame) -> list[list[tuple[str, bool]]]:
        """Each text, and whether it is bold."""
        return [
            [(text, (index, heading.key) in self.bold) for text, heading in zip(row, self.headings, strict=True)]
            for index, row in zip(frame.index, self.cells(frame), strict=True)
        ]

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each run of columns with the same group, and its width."""
        return [(group, len(list(run))) for group, run in groupby(heading.group for heading in self.headings)]

    def csv(self) -> str:
        """The rows alone, unrounded. The notes are in the other forms."""
        frame = self.body.reindex(columns=[heading.key for heading in self.headings])
        return frame.map(spreadsheet_safe).to_csv(index=False, float_format="%.12g", lineterminator="\n")

    def markdown(self) -> Iterator[str]:
        yield from (f"# {markdown(self.title)}", "", *(f"- {markdown(note)}" for note in (*self.lead, *self.notes)), "")
        labels = [f"{heading.group}: {heading.label}".removeprefix(": ") for heading in self.headings]
        yield f"| {' | '.join(map(markdown, labels))} |"
        yield f"|{'|'.join(' ---: ' if heading.numeric else ' --- ' for heading in self.headings)}|"
        for row in self.marked_cells(self.body) + self.marked_cells(self.footer):
            cells = (f"**{markdown(text)}**" if is_bold else markdown(text) for text, is_bold in row)
            yield f"| {' | '.join(cells)} |"


def number_text(value: Any, digits: int | None) -> str:
    """A cell's text. Words stay as they are, and a missing number is blank."""
    if pd.isna(value):
        return ""
    if isinstance(value, str):
        return value
    if digits is None:
        return f"{value:.12g}"
    text = f"{value:.{digits}f}"
    return text.removeprefix("-") if float(text) == 0 else text
