"""Tables of tour quality and of reduction, in the papers' columns."""

import pandas as pd

from gtsplab._experiments.catalogue import BestKnown, best_known
from gtsplab._experiments.paper_tables import PEERS
from gtsplab._experiments.plan import Column
from gtsplab._papers.reduction.methods import METHODS
from gtsplab._reporting.builder import Builder, Labels
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.sheet import PUBLISHED, Sheet

_QUALITY: Labels = {
    "cost": ("Value", None),
    "mean_cost": ("Value", 1),
    "error_pct": ("Error (%)", 2),
    "optimal_pct": ("Opt. (%)", 0),
    "gap_pct": ("Proof gap (%)", 2),
    "time_s": ("Time (s)", 2),
    "generations": ("# gen.", 1),
    "failed": ("Failed", 0),
}
_AVERAGED = ("error_pct", "optimal_pct", "time_s", "generations")
_REDUCTION: Labels = {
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


def quality_sheets(data: Measurements) -> list[Sheet]:
    """The paper's table, and one of the other solvers. Those that prove have a table of their own."""
    builder = Builder(data)
    column = next(iter(data.papers_columns), None)
    builder.add("published_", "", data.published, {"best_known": ("Best known", None)})
    summary = data.summary(column.method.variant) if column else pd.DataFrame(columns=["mean_cost"])
    builder.add_pairs(_QUALITY, data.published, summary.assign(cost=summary["mean_cost"]), column)
    builder.summarise("Average", data.common([column.method.variant]) if column else [], _AVERAGED)
    sheets = [builder.papers_sheet()]
    if others := [column for column in data.other_columns if column.method.solver != "exact"]:
        builder = Builder(data)
        builder.add("published_", PUBLISHED, data.published, {key: _QUALITY[key] for key in _AVERAGED[:3]})
        _add_measured(builder, others, set(data.published) & set(_AVERAGED))
        sheets.append(builder.others_sheet(others))
    return sheets


def library_sheets(data: Measurements) -> list[Sheet]:
    builder = Builder(data)
    builder.add("published_", PUBLISHED, data.published, {"best_known": ("Best", None)})
    add_best_known(builder)
    for peer in PEERS:
        labels = {f"{peer.lower()}_{key}": _QUALITY[key] for key in ("error_pct", "optimal_pct")}
        builder.add("published_", f"{PUBLISHED}, {peer}", data.published, labels)
    return _with_every_column(builder)


def precedence_sheets(data: Measurements) -> list[Sheet]:
    builder = Builder(data)
    labels: Labels = {"best_known": ("Best", 0), "lower_bound": ("Bound", 0), "pcglns_cost": ("PCGLNS", 0)}
    builder.add("published_", PUBLISHED, data.published, labels)
    return _with_every_column(builder)


def add_best_known(builder: Builder) -> None:
    """Errors stay against the table's own value, so that they can be compared with the printed ones."""
    names = builder.frame.index
    values = pd.DataFrame([best_known(name) for name in names], index=names, columns=list(BestKnown._fields))
    builder.add("best_known_", "best known", values, {"cost": ("Value", None), "source": ("Source", None)})


def _with_every_column(builder: Builder) -> list[Sheet]:
    _add_measured(builder, builder.data.columns, {"optimal_pct"})
    return [builder.sheet(builder.data.columns)]


def _add_measured(builder: Builder, columns: list[Column], extra_keys: set[str]) -> None:
    data = builder.data
    wanted = {"mean_cost", "error_pct", "time_s"} | extra_keys
    for column in columns:
        summary = data.summary(column.method.variant)
        keys = wanted | ({"failed"} if summary["failed"].any() else set())
        keys -= {"generations"} if column.method.solver not in ("gk", "gkk") else set()
        keys |= {"gap_pct"} if column.method.solver == "exact" else set()
        builder.add_measured(column, summary, {key: label for key, label in _QUALITY.items() if key in keys})
    builder.summarise_each(columns, _AVERAGED)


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


def reduction_sheets(data: Measurements) -> list[Sheet]:
    builder = Builder(data)
    builder.add_pairs(_REDUCTION, data.published, reduction_figures(data), None)
    complete = list(builder.frame.dropna().index)
    builder.summarise("Average", complete, ["_pct"])
    builder.summarise("Total", complete, ["_time_s"], "sum")
    return [builder.sheet(data.columns)]
