"""Tables of tour quality and of reduction, in the papers' columns."""

from collections.abc import Sequence

import pandas as pd

from gtsplab._experiments.catalogue import BestKnown, best_known
from gtsplab._experiments.paper_tables import PEERS
from gtsplab._experiments.proved import Proved, proved
from gtsplab._reduction.methods import METHODS
from gtsplab._reporting.measurements import Measurements, variant_label
from gtsplab._reporting.notes import table_notes
from gtsplab._reporting.sheet import PUBLISHED, Heading, Sheet

_QUALITY = {
    "best_known": ("Opt.", None),
    "cost": ("Value", None),
    "mean_cost": ("Value", 1),
    "error_pct": ("Error (%)", 2),
    "optimal_pct": ("Opt. (%)", 0),
    "gap_pct": ("Proof gap (%)", 2),
    "time_s": ("Time (s)", 2),
    "generations": ("# gen.", 1),
    "failed": ("Failed", 0),
}
_WITH_PROOFS = ("helsgaun_table1", "helsgaun_table2", "helsgaun_table5")
_AVERAGED = ("error_pct", "optimal_pct", "time_s", "generations")
_REDUCTION = {
    "vertex_removed": ("Vertex: Rv", 0),
    "vertex_removed_pct": ("Vertex: Rv (%)", 1),
    "vertex_time_s": ("Vertex: T (s)", 2),
    "edge_removed_pct": ("Edge: Re (%)", 1),
    "edge_vertices_removed": ("Edge: Rv", 0),
    "edge_time_s": ("Edge: T (s)", 2),
    "combined_vertices_pct": ("Combined: Rv (%)", 1),
    "combined_edges_pct": ("Combined: Re (%)", 1),
    "combined_time_s": ("Combined: T (s)", 2),
}


class Builder:
    """Puts groups of columns side by side."""

    def __init__(self, data: Measurements, rows: Sequence[str] | None = None, first: str = "Name") -> None:
        self.data = data
        names = data.covered if rows is None else list(rows)
        self.frame = pd.DataFrame({"instance": names}, index=names)
        self.headings = [Heading("instance", "", first)]
        self.footer: list[dict[str, object]] = []

    def add(self, prefix: str, group: str, values: pd.DataFrame, labels: dict[str, tuple[str, int | None]]) -> None:
        chosen = [key for key in labels if key in values]
        self.frame = self.frame.join(values[chosen].add_prefix(prefix))
        self.headings += [Heading(prefix + key, group, *labels[key]) for key in chosen]

    def add_published(self, labels: dict[str, tuple[str, int | None]]) -> None:
        self.add("published_", PUBLISHED, self.data.published, labels)

    def summarise(self, label: str, rows: Sequence[str], endings: Sequence[str], how: str = "mean") -> None:
        """A footer row. A column that lacks one of `rows` gets no figure, so that those shown can be compared."""
        keys = [key for key in self.frame if key.endswith(tuple(endings))]
        if rows:
            values = getattr(self.frame.loc[list(rows), keys].astype(float), how)(skipna=False)
            self.footer.append({"instance": f"{label} ({len(rows)} rows)", **values.to_dict()})

    def sheet(self, notes: list[str], name: str | None = None) -> Sheet:
        table = self.data.table
        title = table.paper.title if table.paper else f"Comparison: {table.name}"
        return Sheet(name or table.name, title, self.headings, self.frame, pd.DataFrame(self.footer), notes)


def quality_sheet(data: Measurements) -> Sheet:
    builder, printed = Builder(data), set(data.published.columns)
    builder.add_published(_QUALITY)
    if data.table.paper and data.table.paper.layout == "single_run":
        _add_best_known(builder)
    if data.table.name in _WITH_PROOFS:
        _add_proved(builder)
    if not printed:
        reference = data.runs.groupby("row")["reference"].first().to_frame()
        builder.add("", "", reference, {"reference": ("Reference", None)})
    return _with_measured(builder, printed & set(_AVERAGED) if printed else {"optimal_pct"})


def library_sheet(data: Measurements) -> Sheet:
    builder = Builder(data)
    builder.add_published({"best_known": ("Best", None)})
    _add_best_known(builder)
    for peer in PEERS:
        labels = {f"{peer.lower()}_{key}": _QUALITY[key] for key in ("error_pct", "optimal_pct")}
        builder.add("published_", f"{PUBLISHED}, {peer}", data.published, labels)
    return _with_measured(builder, {"optimal_pct"})


def precedence_sheet(data: Measurements) -> Sheet:
    builder = Builder(data)
    builder.add_published({"best_known": ("Best", 0), "lower_bound": ("Bound", 0), "pcglns_cost": ("PCGLNS", 0)})
    return _with_measured(builder, {"optimal_pct"})


def _add_best_known(builder: Builder) -> None:
    """Errors stay against the table's own value, so that they can be compared with the printed ones."""
    names = builder.frame.index
    values = pd.DataFrame([best_known(name) for name in names], index=names, columns=list(BestKnown._fields))
    builder.add("best_known_", "best known", values, {"cost": ("Value", None), "source": ("Source", None)})


def _add_proved(builder: Builder) -> None:
    """From the catalogue, so it is the same whatever has been run here."""
    names = builder.frame.index
    values = pd.DataFrame([proved(name) for name in names], index=names, columns=list(Proved._fields))
    labels: dict[str, tuple[str, int | None]] = {
        "lower_bound": ("gtsplab's lower bound", 0),
        "status": ("Status", None),
    }
    builder.add("proved_", "best known", values, labels)


def _with_measured(builder: Builder, extra_keys: set[str]) -> Sheet:
    data, wanted = builder.data, {"mean_cost", "error_pct", "time_s"} | extra_keys
    for column in data.columns:
        summary = data.summary(column.method.variant)
        keys = wanted | ({"failed"} if summary["failed"].any() else set())
        keys -= {"generations"} if column.method.solver not in ("gk", "gkk") else set()
        keys |= {"gap_pct"} if column.method.solver == "exact" else set()
        labels = {key: label for key, label in _QUALITY.items() if key in keys}
        builder.add(f"measured_{column.method.variant}_", f"measured, {variant_label(column)}", summary, labels)
    row_sets = [data.common([column.method.variant]) for column in data.columns]
    row_sets.append(data.common(column.method.variant for column in data.columns))
    for rows in sorted(dict.fromkeys(map(tuple, row_sets)), key=len):
        builder.summarise("Average", rows, _AVERAGED)
    return builder.sheet(table_notes(data))


def reduction_figures(data: Measurements) -> pd.DataFrame:
    """Each row's measured reductions, under the names of the published columns."""
    counts = ["vertices_removed", "edges_removed", "edges_considered", "cpu_seconds", "n"]
    vertex, edge, combined = (
        data.good[data.good["variant"] == f"_{method}"].groupby("row")[counts].mean().astype(float)
        for method in METHODS
    )
    return pd.DataFrame(
        {
            "vertex_removed": vertex["vertices_removed"],
            "vertex_removed_pct": 100 * vertex["vertices_removed"] / vertex["n"],
            "vertex_time_s": vertex["cpu_seconds"],
            "edge_removed_pct": 100 * edge["edges_removed"] / edge["edges_considered"],
            "edge_vertices_removed": edge["vertices_removed"],
            "edge_time_s": edge["cpu_seconds"],
            "combined_vertices_pct": 100 * combined["vertices_removed"] / combined["n"],
            "combined_edges_pct": 100 * combined["edges_removed"] / combined["edges_considered"],
            "combined_time_s": combined["cpu_seconds"],
        }
    )


def reduction_sheet(data: Measurements) -> Sheet:
    builder = Builder(data)
    builder.add_published(dict(_REDUCTION))
    builder.add("measured_", "measured", reduction_figures(data), dict(_REDUCTION))
    complete = list(builder.frame.dropna().index)
    builder.summarise("Average", complete, ["_pct"])
    builder.summarise("Total", complete, ["_time_s"], "sum")
    return builder.sheet(table_notes(data))
