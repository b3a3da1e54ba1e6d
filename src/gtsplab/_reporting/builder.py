"""Put the columns of a table side by side."""

from collections.abc import Iterable, Sequence

import pandas as pd

from gtsplab._experiments.plan import Column
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.notes import column_notes, lead_lines, table_notes
from gtsplab._reporting.sheet import PUBLISHED, Heading, Sheet

Labels = dict[str, tuple[str, int | None]]  # For each key, its heading and its digits.


class Builder:
    def __init__(self, data: Measurements, rows: Sequence[str] | None = None, first: str = "Name") -> None:
        self.data = data
        names = data.shown_rows if rows is None else list(rows)
        self.frame = pd.DataFrame({"instance": names}, index=names)
        self.headings = [Heading("instance", "", first)]
        self.footer: list[dict[str, object]] = []

    def add(self, prefix: str, group: str, values: pd.DataFrame, labels: Labels) -> None:
        chosen = [key for key in labels if key in values]
        self.frame = self.frame.join(values[chosen].add_prefix(prefix))
        self.headings += [Heading(prefix + key, group, *labels[key]) for key in chosen]

    def add_measured(self, column: Column, values: pd.DataFrame, labels: Labels) -> None:
        self.add(f"measured_{column.method.variant}_", f"measured, {self.data.label(column)}", values, labels)

    def add_pairs(
        self, labels: Labels, published: pd.DataFrame, measured: pd.DataFrame, column: Column | None, whose: str = ""
    ) -> None:
        """Under each of the paper's headings, its figure and the measured one. `whose` begins the published keys."""
        prefix = f"measured_{column.method.variant}_" if column else "measured_"
        word = "stand-in" if column and column not in self.data.judged_columns else "measured"
        for key, (heading, digits) in labels.items():
            if whose + key in published:
                self.add("published_", heading, published, {whose + key: (PUBLISHED, digits)})
                self.add(prefix, heading, measured.reindex(columns=[key]), {key: (word, digits)})

    def summarise(self, label: str, rows: Sequence[str], endings: Sequence[str], how: str = "mean") -> None:
        """A footer row. A column that lacks one of `rows` gets no figure, so that those shown can be compared."""
        keys = [key for key in self.frame if key.endswith(tuple(endings))]
        if len(rows) > 1:
            values = getattr(self.frame.loc[list(rows), keys].astype(float), how)(skipna=False)
            self.footer.append({"instance": f"{label} ({len(rows)} rows)", **values.to_dict()})

    def summarise_each(self, columns: list[Column], endings: Sequence[str]) -> None:
        """Averages over the rows that each column has, and over those that all have."""
        row_sets = [self.data.common([column.method.variant]) for column in columns]
        row_sets.append(self.data.common(column.method.variant for column in columns))
        for rows in sorted(dict.fromkeys(map(tuple, row_sets)), key=len):
            self.summarise("Average", rows, endings)

    def sheet(self, columns: list[Column], remarks: Iterable[str] = ()) -> Sheet:
        """The table itself, with what there is to say of it and of these columns."""
        table = self.data.table
        title = table.paper.title if table.paper else f"Comparison: {table.name}"
        notes = [*table_notes(self.data), *column_notes(self.data, columns), *remarks]
        return self.named(table.name, title, notes, lead_lines(self.data, columns))

    def papers_sheet(self, remarks: Iterable[str] = ()) -> Sheet:
        return self.sheet(self.data.papers_columns, remarks)

    def others_sheet(self, columns: list[Column], remarks: Iterable[str] = ()) -> Sheet:
        notes = [*column_notes(self.data, columns), *remarks]
        return self.named(f"{self.data.table.name}_others", "Other solvers", notes, lead_lines(self.data, columns))

    def named(self, name: str, title: str, notes: list[str], lead: Sequence[str] = ()) -> Sheet:
        return Sheet(name, title, self.headings, self.frame, pd.DataFrame(self.footer), notes, lead)
