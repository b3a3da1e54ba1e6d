"""The rows of a table, and which of them a config chooses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from gtsplab._core.errors import unknown_name
from gtsplab._core.settings import SettingError, at_key
from gtsplab._experiments.best_values import best_values
from gtsplab._experiments.catalogue import network_set
from gtsplab._experiments.config import Comparison, Instances, Selection, TableChoice
from gtsplab._experiments.paper_tables import SMALL_NETWORK_SETS, PaperTable
from gtsplab._experiments.subjects import Subject, file_subjects, generated_subject, published_subject


@dataclass(frozen=True)
class Row:
    name: str
    subject: Subject
    published: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> set[str]:
        """Those by which a config can choose it: its own, and that of its set."""
        return {self.name, self.subject.name, self.published.get("set", self.name)}

    @property
    def published_time(self) -> float:
        """In seconds; 0 where the paper prints none."""
        return float(self.published.get("time_s") or self.published.get("base_time_s") or 0)


def chosen_rows(
    selections: list[Selection], paper: PaperTable | None, rows: list[Row], exclude: Sequence[str]
) -> tuple[list[Row], TableChoice]:
    """The rows within the strictest of each limit, and the limits that left out any."""
    per_set = min((each.per_set for each in selections if each.per_set), default=None)
    largest = min((each.max_clusters for each in selections if each.max_clusters), default=None)
    longest = min((each.max_published_time for each in selections if each.max_published_time), default=None)
    excluded = published_names([*exclude, *(name for each in selections for name in each.exclude)])

    names = getattr(selections[0], "rows", None)
    named = [row for row in rows if names is None or row.names.intersection(names)]
    sample = _sampled(named, per_set) if paper and paper.layout == "arc_routing" else named
    small = [row for row in sample if largest is None or row.subject.m <= largest]
    quick = [row for row in small if longest is None or row.published_time < longest]
    kept = [row for row in quick if row.subject.name not in excluded]
    return kept, TableChoice(
        rows=names if len(named) < len(rows) else None,
        per_set=per_set if len(sample) < len(named) else None,
        max_clusters=largest if len(small) < len(sample) else None,
        max_published_time=longest if len(quick) < len(small) else None,
        exclude=tuple(row.name for row in quick if row.subject.name in excluded),
    )


def check_row_names(table: str, selection: Selection, rows: list[Row]) -> None:
    known = sorted({name for row in rows for name in row.names})
    for name in getattr(selection, "rows", None) or ():
        if name not in known:
            raise SettingError(("tables", table, "rows"), unknown_name("row", name, known))


def published_names(names: Sequence[str], *where: str) -> set[str]:
    with at_key(*where):
        return {published_subject(name).name for name in names}


def paper_rows(paper: PaperTable) -> list[Row]:
    if paper.layout == "arc_routing":
        return [
            Row(name, published_subject(name), printed) for printed in paper.rows() for name in _set_members(printed)
        ]
    rows = []
    for printed in paper.rows():
        subject = published_subject(printed["instance"])
        if paper.layout in ("single_run", "library"):  # Errors are against the value that the table prints.
            subject = subject.model_copy(update={"best_known": float(printed["best_known"])})
        rows.append(Row(printed["instance"], subject, printed))
    return rows


def _set_members(printed: Mapping[str, str]) -> list[str]:
    return sorted(entry.name for entry in network_set(printed["problem"], printed["set"]))


def _sampled(rows: list[Row], per_set: int | None) -> list[Row]:
    """A small set in full; of another, the middle one of each of `per_set` equal shares of its sorted names."""
    sample = []
    for printed, group in groupby(rows, key=lambda row: row.published):
        members = list(group)
        if per_set and per_set < len(members) and printed["set"] not in SMALL_NETWORK_SETS:
            members = [members[(2 * share + 1) * len(members) // (2 * per_set)] for share in range(per_set)]
        sample += members
    return sample


def own_rows(name: str, comparison: Comparison) -> tuple[list[Row], list[Row]]:
    """Its rows, and those that it holds out."""
    subjects = _subjects(comparison, "comparisons", name)
    held_out = _subjects(comparison.held_out, "comparisons", name, "held_out") if comparison.held_out else []
    seen = {mark for subject in subjects for mark in (subject.name, subject.identity)}
    for subject in held_out:
        if seen & {subject.name, subject.identity}:
            raise SettingError(("comparisons", name, "held_out"), f"{subject.name} is also among the other instances")
    values: dict[str, float] = {}
    if comparison.best_known:
        with at_key("comparisons", name, "best_known"):
            values = best_values(comparison.best_known, [subject.name for subject in subjects + held_out])

    def row_of(subject: Subject) -> Row:
        value = values.get(subject.name, subject.best_known)
        return Row(subject.name, subject.model_copy(update={"best_known": value}))

    return list(map(row_of, subjects)), list(map(row_of, held_out))


def _subjects(listed: Instances, *where: str) -> list[Subject]:
    with at_key(*where, "instances"):
        subjects = [published_subject(instance) for instance in listed.instances]
    with at_key(*where, "files"):
        subjects += [subject for pattern in listed.files for subject in file_subjects(pattern)]
    subjects += map(generated_subject, listed.generated)
    if not subjects:
        raise SettingError(where, "it needs some instances")
    return list({subject.name: subject for subject in subjects}.values())
