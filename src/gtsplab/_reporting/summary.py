"""The ten lines that open the report: what held, what did not, and why."""

import math
from collections import Counter
from collections.abc import Mapping

from gtsplab._reporting.layouts import reduction_figures
from gtsplab._reporting.measurements import Measurements
from gtsplab._reporting.scoreboard import Finding, findings
from gtsplab._reporting.verdicts import VERDICTS

_TOPICS = {
    "glkh": "GLKH on GTSPLIB",
    "glkh_limited": "GLKH under a time limit",
    "glkh_large": "GLKH on very large instances and on arc routing",
    "gk": "The memetic algorithm GK",
    "rivals": "GK's rivals",
    "vertices": "Vertex reduction",
    "edges": "Edge reduction",
    "benefit": "What reduction saves",
    "growth": "Growth of the running times",
}
_OVERLOOKED_CLUSTER = (
    "Those that we traced come from a test that overlooks the last cluster, and that test loses the optimum of "
    "20kroB100 (benchmarks/reduction_counts.py)."
)


def summary_lines(tables: Mapping[str, Measurements]) -> list[str]:
    found = findings(tables)
    counts = Counter(finding.verdict for finding in found)
    lines = [f"Of {len(found)} claims: " + ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS) + "."]
    for topic, title in _TOPICS.items():
        sentences = _sentences([finding for finding in found if finding.topic == topic])
        if topic == "vertices" and "reduction_table3" in tables:
            sentences += _vertex_counts(tables["reduction_table3"])
        lines.append(f"{title}. {' '.join(sentences)}")
    return lines


def _sentences(found: list[Finding]) -> list[str]:
    """A sentence for what held, and then one for each other verdict and reason."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in sorted(found, key=lambda finding: VERDICTS.index(finding.verdict)):
        reason = "" if finding.verdict in ("reproduced", "better") else finding.reason
        groups.setdefault((finding.verdict, reason), []).append(finding)
    sentences = []
    for (verdict, reason), members in groups.items():
        if verdict == "not tested":
            sentences.append(f"Not tested ({len(members)}): {reason}")
        else:
            sentences.append(f"{verdict.capitalize()}: {'; '.join(map(_figures, members))}. {reason}".strip())
    return sentences


def _figures(finding: Finding) -> str:
    measured, published = finding.shown(finding.estimate.measured), finding.shown(finding.estimate.published)
    ours = "" if math.isnan(finding.ours) else f", ours {finding.shown(finding.ours)}"
    return f'"{finding.claim}" (measured {measured}, published {published}{ours}; {finding.coverage})'


def _vertex_counts(data: Measurements) -> list[str]:
    measured = reduction_figures(data)["vertex_removed"].dropna()
    higher = int((data.published["vertex_removed"][measured.index] > measured).sum())
    if not higher:
        return []
    return [f"But the printed count is above Definition 1's on {higher} of {len(measured)} rows.", _OVERLOOKED_CLUSTER]
