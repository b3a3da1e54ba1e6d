"""From a config to the tables to fill and the runs that fill them. Nothing runs until all of it is valid."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby
from typing import Any

from gtsplab._core.caching import cached_property
from gtsplab._core.errors import unknown_name
from gtsplab._core.files import FilePath
from gtsplab._core.settings import SettingError, parse_settings
from gtsplab._experiments.config import Budget, Comparison, Config, Selection, TableChoice, Variant
from gtsplab._experiments.config_files import ConfigFiles
from gtsplab._experiments.environments import install_command, installed_at
from gtsplab._experiments.focus import focused
from gtsplab._experiments.paper_tables import PAPER_TABLES, STANDARD_TABLES, PaperTable
from gtsplab._experiments.rows import Row, check_row_names, chosen_rows, own_rows, paper_rows, published_names
from gtsplab._experiments.seeds import Seeds, common_seeds, is_count
from gtsplab._experiments.subjects import Subject
from gtsplab._experiments.tasks import COUNTING, REDUCE, Batch, Method, Series, batches, expected_seconds, settings_key
from gtsplab._experiments.variants import Expanded, GridPoint, expand
from gtsplab._papers.glkh.lkh_process import lkh_is_at_hand
from gtsplab._solvers.exact.concorde import concorde_on_path

_USUAL_SEEDS = 10  # A paper's table with this many takes the config's `seeds`. Any other keeps its paper's number.


@dataclass(frozen=True)
class Column:
    """One method's share of a table."""

    method: Method
    variant: Variant | None
    series: dict[str, Series]  # By row name.
    narrowed_by: TableChoice  # Only those limits that leave out some of the table's rows.
    reductions: tuple[str, ...] = ()  # Those whose own columns are measured in turns with this one.
    follows: str | None = None  # For such a column, the variant without reduction.
    grid_point: GridPoint | None = None

    @property
    def planned_runs(self) -> int:
        return sum(len(series.seeds) for series in self.series.values())


@dataclass(frozen=True)
class PlannedTable:
    name: str
    paper: PaperTable | None
    rows: list[Row]
    columns: list[Column]
    baseline: str | None = None
    tuned_on: str | None = None  # For held-out instances, the comparison whose winner is judged on them.


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self._check_names()
        self._expanded = {name: list(expand(name, variant)) for name, variant in config.variants.items() if variant}
        selections = {**{name: config.tables.get(name) for name in PAPER_TABLES}, **config.comparisons}
        self.tables = [
            table for name, selection in selections.items() if selection for table in self._tables(name, selection)
        ]

    @classmethod
    def from_files(cls, paths: Sequence[FilePath], overrides: Mapping[str, Any] | None = None) -> "Plan":
        files = ConfigFiles(paths, overrides)
        with files.locating_errors():
            return cls(parse_settings(Config, focused(files.values, files.later)))

    @cached_property
    def batches(self) -> dict[str, Batch]:
        """The jobs that can run here. A stand-in runs only if the variant that it stands in for cannot."""
        able = {name for name, group in self._expanded.items() if all(_can_run(each.method) for each in group)}
        left_out = {
            each.method.variant
            for each in chain.from_iterable(self._expanded.values())
            if not _can_run(each.method) or (each.variant and each.variant.instead_of in able)
        }
        kept = (batch for batch in self.all_batches if batch.method.variant not in left_out)
        return {batch.name(batch.method.code): batch for batch in kept}

    @property
    def data(self) -> dict[str, str]:
        """The files that the solvers need, with their hashes."""
        return {file: sha256 for batch in self.batches.values() for file, sha256 in batch.method.data.items()}

    def skipped(self) -> Iterator[str]:
        """For each variant that lacks its environment or its data, what to do about it."""
        missing = self.config.storage.missing()
        for name, method in {batch.method.variant: batch.method for batch in self.all_batches}.items():
            if method.environment and not installed_at(method.environment):
                yield f"{name} is skipped, as it is not installed. To install it: {install_command(method.environment)}"
            elif causes := [missing[file] for file in method.data if file in missing]:
                yield f"{name} is skipped, as {causes[0]}"

    @cached_property
    def all_batches(self) -> list[Batch]:
        """A run that several tables share is made once."""
        columns = [column for table in self.tables for column in table.columns if column.follows is None]
        methods = {column.method.variant: column.method for column in columns}
        wanted: dict[tuple[str, str], Series] = {}
        reductions_of_seed: dict[tuple[str, str], dict[int, set[str]]] = {}
        for column in columns:
            for series in column.series.values():
                key = column.method.variant, settings_key(column.method, series)
                wanted[key] = series
                for seed in series.seeds:
                    reductions_of_seed.setdefault(key, {}).setdefault(seed, set()).update(column.reductions)
        groups: dict[tuple[str, tuple[str, ...]], list[Series]] = {}
        for key, series in wanted.items():
            for reductions, seeds in groupby(reductions_of_seed[key], key=reductions_of_seed[key].__getitem__):
                part = series.model_copy(update={"seeds": tuple(seeds)})
                groups.setdefault((key[0], tuple(sorted(reductions))), []).append(part)
        return [
            batch
            for (variant, reductions), all_series in groups.items()
            for batch in batches(methods[variant], all_series, reductions)
        ]

    def likely_seconds(self, batch: Batch) -> float:
        """For the time that is left. Real LKH's runs are best foretold by the paper's own times."""
        if not batch.method.uses_lkh:
            return batch.seconds
        printed = self._printed_seconds
        return sum(
            len(series.seeds)
            * (printed.get(settings_key(batch.method, series)) or expected_seconds(batch.method, series))
            for series in batch.series
        )

    @cached_property
    def _printed_seconds(self) -> dict[str, float]:
        return {
            settings_key(column.method, column.series[row.name]): row.published_time
            for table in self.tables
            for column in table.columns
            for row in table.rows
            if column.method.uses_lkh and row.name in column.series
        }

    @property
    def subjects(self) -> list[Subject]:
        found = {series.subject.slug: series.subject for batch in self.batches.values() for series in batch.series}
        return sorted(found.values(), key=lambda subject: (subject.n, subject.name))

    def _check_names(self) -> None:
        config = self.config
        for name in config.tables:
            if name not in PAPER_TABLES:
                raise SettingError(("tables",), unknown_name("table", name, PAPER_TABLES), name)
        for name in config.comparisons.keys() & PAPER_TABLES.keys():
            raise SettingError(("comparisons",), f"{name!r} is the name of a paper's table", name)
        known = [*PAPER_TABLES, *config.comparisons]
        for name, variant in config.variants.items():
            if variant and variant.instead_of not in (None, *config.variants):
                cause = unknown_name("variant", variant.instead_of, config.variants)
                raise SettingError(("variants", name, "instead_of"), cause)
            for table in (variant and variant.tables) or ():
                if table not in known:
                    raise SettingError(("variants", name, "tables"), unknown_name("table", table, known))
        published_names(config.exclude, "exclude")
        for group in ("tables", "comparisons", "variants"):
            for name, selection in getattr(config, group).items():
                published_names(selection.exclude if selection else (), group, name, "exclude")

    def _tables(self, name: str, selection: Selection) -> Iterator[PlannedTable]:
        if not isinstance(selection, Comparison):
            rows = paper_rows(PAPER_TABLES[name])
            check_row_names(name, selection, rows)
            yield self._table(name, selection, rows)
            return
        rows, held_out = own_rows(name, selection)
        yield self._table(name, selection, rows)
        if held_out:
            if f"{name}_held_out" in self.config.comparisons:
                raise SettingError(("comparisons", name, "held_out"), f"another comparison is called {name}_held_out")
            yield replace(self._table(name, selection, held_out), name=f"{name}_held_out", tuned_on=name)

    def _table(self, name: str, selection: Selection, rows: list[Row]) -> PlannedTable:
        paper = PAPER_TABLES.get(name)
        default = (*STANDARD_TABLES, *self.config.comparisons)
        columns = [
            self._column(expanded, selection, paper, rows)
            for key, variant in self.config.variants.items()
            if variant and name in (default if variant.tables is None else variant.tables)
            for expanded in self._expanded[key]
        ]
        if paper and paper.layout == "reduction":
            columns = []
        if paper and paper.reductions and (columns or paper.layout == "reduction"):
            columns = _with_reductions(columns, paper.reductions)
            columns += [self._column(Expanded(_reducing(how)), selection, paper, rows) for how in paper.reductions]
        if paper and paper.layout == "arc_routing" and columns:
            columns.append(self._column(Expanded(COUNTING), selection, paper, rows))
        baseline = getattr(selection, "baseline", None)
        names = [column.method.variant for column in columns]
        if baseline is not None and baseline not in names:
            cause = unknown_name("variant", baseline, names)
            if baseline in self._expanded and self._expanded[baseline][0].grid_point is None:
                cause = f"{baseline} does not run in this comparison; give it, under variants, the tables [{name}]"
            raise SettingError(("comparisons", name, "baseline"), cause)
        return PlannedTable(name, paper, rows, [column for column in columns if column.series], baseline)

    def _column(self, expanded: Expanded, table: Selection, paper: PaperTable | None, rows: list[Row]) -> Column:
        method, variant, point = expanded
        name = point.variant if point else method.variant
        selections = [table, variant or Selection()]
        choices = self._seed_choices(selections, paper, variant)
        steps = [step for selection in selections for step in selection.seeds_from_published_time.items()]
        kept, narrowed_by = chosen_rows(selections, paper, rows, self.config.exclude)
        series = {}
        for row in kept:
            fewer = [count for seconds, count in steps if row.published_time >= seconds]
            if seeds := common_seeds([*choices, *fewer]):
                series[row.name] = _series(name, variant, row, seeds)
        return Column(method, variant, series, narrowed_by, grid_point=point)

    def _seed_choices(
        self, selections: list[Selection], paper: PaperTable | None, variant: Variant | None
    ) -> list[Seeds]:
        """Only the seeds that are in all of these are run."""
        everywhere = self.config.seeds
        choices = [selection.seeds for selection in selections if selection.seeds]
        if variant is None and paper and paper.layout != "reduction":  # Only the counts are shown.
            choices = [1]
        elif not choices:
            choices = [everywhere if paper is None or paper.seeds == _USUAL_SEEDS else paper.seeds]
        # A list or a range at the top is one machine's share of the work, so it also narrows every count.
        if not is_count(everywhere) and all(map(is_count, choices)):
            choices.append(everywhere)
        return choices


def _can_run(method: Method) -> bool:
    """Real LKH, Concorde and what has an environment of its own are optional."""
    if method.environment and not installed_at(method.environment):
        return False
    if method.uses_concorde:
        return concorde_on_path() is not None
    return not method.uses_lkh or lkh_is_at_hand(method.parameters["lkh_executable"])


def _reducing(how: str) -> Method:
    return Method(variant=f"_{how}", solver=REDUCE, parameters={}, reduction=how)


def _with_reductions(columns: list[Column], reductions: tuple[str, ...]) -> list[Column]:
    """The columns, and then each of them again after each reduction."""
    return [replace(column, reductions=reductions) for column in columns] + [
        replace(column, method=column.method.reduced_first(how), follows=column.method.variant)
        for column in columns
        for how in reductions
    ]


def _series(name: str, variant: Variant | None, row: Row, seeds: tuple[int, ...]) -> Series:
    if variant is None:
        return Series(subject=row.subject, seeds=seeds)
    limit = variant.stop.time_limit
    published = row.published.get("time_s")
    if isinstance(limit, Budget):
        if limit.of_published and not published:
            where = ("variants", name, "stop", "time_limit")
            raise SettingError(where, f"no time is published for {row.name} in one of this variant's tables")
        limit = limit.seconds(row.subject.m, float(published or 0))
    if variant.stop.target and row.subject.best_known is None:
        cause = f"no best value is known for {row.name}; give it in a CSV, and name that as the comparison's best_known"
        raise SettingError(("variants", name, "stop", "target"), cause)
    target = row.subject.best_known if variant.stop.target else None
    return Series(
        subject=row.subject, seeds=seeds, time_limit=limit, iteration_limit=variant.stop.iterations, target=target
    )
