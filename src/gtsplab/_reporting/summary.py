"""What opens the report: for each paper what it says and what holds, and the faults that were found in them."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gtsplab._core.escaping import markdown
from gtsplab._reporting.layouts import reduction_figures
from gtsplab._reporting.scoreboard import Finding, Tables

# By the first word of their tables' names: a heading, and what the paper says.
_PAPERS = {
    "helsgaun": ("Helsgaun (2015): GLKH", "GLKH is said to find optimal tours nearly always, and to scale."),
    "memetic": (
        "Gutin and Karapetyan (2010): GK",
        "This memetic algorithm is said to beat three earlier solvers: SD, SG and PSO.",
    ),
    "reduction": (
        "Gutin and Karapetyan (2009): reduction",
        "Dropping needless vertices and edges is said to save time.",
    ),
}
_HOLDING = ("reproduced", "better")
# The verdicts that are counted together, and their verb for one claim and for several.
_COUNTED = (
    (_HOLDING, "holds", "hold"),
    (("differs",), "differs", "differ"),
    (("sampled",), "is only sampled", "are only sampled"),
    (("not judged",), "is not judged", "are not judged"),
    (("not tested",), "is not tested", "are not tested"),
)


class PaperSummary(NamedTuple):
    name: str
    heading: str
    text: str
    findings: list[Finding]


class Summary(NamedTuple):
    papers: list[PaperSummary]  # Those of which the config has a table.
    discoveries: list[str]
    unfetched: str  # Empty if all data was there.

    def markdown(self) -> Iterator[str]:
        for paper in self.papers:
            yield from (f"## {markdown(paper.heading)}", markdown(paper.text), "")
        if self.discoveries:
            yield from ("## Discoveries", *(f"- {markdown(line)}" for line in self.discoveries))
        if self.unfetched:
            yield from ("", self.unfetched)


def summarise(tables: Tables, found: list[Finding]) -> Summary:
    papers = []
    for name, (heading, says) in _PAPERS.items():
        if any(data.table.paper and table.startswith(name) for table, data in tables.items()):
            own = [finding for finding in found if finding.table.startswith(name)]
            papers.append(PaperSummary(name, heading, f"{says} {_tally(own)}", own))
    lacking = sum(bool(data.unfetched) for data in tables.values())
    unfetched = f"Some data could not be fetched, for {lacking} of the tables." if lacking else ""
    return Summary(papers, list(_discoveries(tables)), unfetched)


def _tally(found: list[Finding]) -> str:
    counts = Counter[str](finding.verdict for finding in found)
    parts = []
    for verdicts, singular, plural in _COUNTED:
        if count := sum(counts[verdict] for verdict in verdicts):
            parts.append(f"{count} {singular if count == 1 else plural}")
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    text = f"Of its {len(found)} claims, {listed}"
    if all(finding.committed == finding.verdict for finding in found):
        return f"{text}."
    holding = sum(finding.committed in _HOLDING for finding in found)
    return f"{text}; in the report that comes with gtsplab, {holding} {'holds' if holding == 1 else 'hold'}."


def _discoveries(tables: Tables) -> Iterator[str]:
    """benchmarks/reduction_counts.py traces the causes."""
    if "reduction_table3" not in tables:
        return
    data = tables["reduction_table3"]
    measured = reduction_figures(data)
    vertices = measured["vertex_removed"].dropna()
    if higher := int((data.published["vertex_removed"][vertices.index] > vertices).sum()):
        yield (
            f"The reduction paper prints too many removed vertices for {higher} of {len(vertices)} instances. We get "
            "such counts from a test that overlooks one cluster, and so loses the optimum of 20kroB100."
        )
    edges = measured[["edge_removed_pct"]].join(data.published["edge_removed_pct"].rename("printed")).dropna()
    ours, printed = edges.mean()
    if ours > printed:
        yield f"Its edge test, applied as written, removes {ours:.1f} % of the edges, where it prints {printed:.1f} %."
