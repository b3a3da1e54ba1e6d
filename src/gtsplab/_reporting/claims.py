"""The papers' claims: where each stands, how it is tested, and on which rows. None of this depends on an outcome."""

from collections.abc import Callable
from dataclasses import dataclass

import gtsplab._reporting.evidence as evidence
import gtsplab._reporting.protocols as protocols
from gtsplab._experiments.paper_tables import SMALL_NETWORK_SETS
from gtsplab._experiments.plan import Row
from gtsplab._reporting.verdicts import Rule


@dataclass(frozen=True)
class Claim:
    topic: str  # Its line in the summary.
    text: str
    table: str
    source: protocols.Protocol | str  # How the paper ran, or else the one of the table's own columns that counts.
    gather: evidence.Gather
    rule: Rule
    digits: int = 2
    takes_row: Callable[[Row], bool] = lambda _: True
    obstacle: str | None = None  # Why no run of ours can test it.
    remark: str = ""  # What is known about a difference, as the end of a sentence.


_EVERY_HIT = Rule(points=1, better="higher")
_HITS = Rule(points=5, better="higher")
_ERROR = Rule(points=0.02, share=0.25, better="lower")
_RIVAL_ERROR = Rule(share=0.5)  # Wider, as these are reconstructions.
_COUNT = Rule(share=0.25)
_SIZE = Rule(points=0.5)  # The paper prints whole numbers.
_BENEFIT = Rule(share=0.5, better="higher")
_TIME_RATIO = Rule(share=0.5, better="higher")
EXPONENT = Rule(points=0.5, better="lower")

# In Tables 2 and 4, the rows from this time up take nine tenths of the paper's time, and may get fewer seeds.
_LONG_SECONDS = 60
_OTHER_MACHINE = "a time limit buys a different amount of work on each machine"
_OTHER_LKH = "the paper used LKH 2.0.7"


def _is_short(row: Row) -> bool:
    return row.published_time < _LONG_SECONDS


def _is_long(row: Row) -> bool:
    return not _is_short(row)


def _is_in_small_set(row: Row) -> bool:
    return row.published["set"] in SMALL_NETWORK_SETS


_HELSGAUN = (
    Claim(
        "glkh",
        "GLKH solves the small instances: hits (%)",
        "helsgaun_table1",
        protocols.GLKH,
        evidence.hits,
        _EVERY_HIT,
        digits=1,
        remark=_OTHER_LKH,
    ),
    *(
        Claim("glkh", text, "helsgaun_table2", protocols.GLKH, evidence.hits, _HITS, 1, takes_row, remark=_OTHER_LKH)
        for text, takes_row in (
            ("GLKH solves the large instances: hits (%)", _is_short),
            ("GLKH solves those that took it a minute or more: hits (%)", _is_long),
        )
    ),
    Claim(
        "glkh_limited",
        "GLKH in 1 s, small instances: hits (%)",
        "helsgaun_table3",
        protocols.GLKH_IN_1_S,
        evidence.hits,
        _HITS,
        digits=1,
        remark=_OTHER_MACHINE,
    ),
    *(
        Claim(
            "glkh_limited",
            text,
            "helsgaun_table4",
            protocols.GLKH_IN_60_S,
            evidence.errors,
            _ERROR,
            takes_row=takes_row,
            remark=_OTHER_MACHINE,
        )
        for text, takes_row in (
            ("GLKH in 60 s, large instances: error (%)", _is_short),
            ("GLKH in 60 s, those that took all of it: error (%)", _is_long),
        )
    ),
    Claim(
        "glkh_large",
        "GLKH's single run, very large instances: error (%)",
        "helsgaun_table5",
        protocols.GLKH_VERY_LARGE,
        evidence.errors,
        _ERROR,
        remark=_OTHER_LKH,
    ),
    *(
        Claim("glkh_large", f"Arc routing as GTSP: mean {key}", "helsgaun_table6", "_sizes", gather, _SIZE, 1)
        for key, gather in (("n", evidence.network_figure("n")), ("m", evidence.network_figure("m")))
    ),
    *(
        Claim(
            "glkh_large",
            text,
            "helsgaun_table6",
            protocols.GLKH_ARC_ROUTING,
            evidence.network_figure("error_pct"),
            _ERROR,
            takes_row=takes_row,
            remark=_OTHER_LKH,
        )
        for text, takes_row in (
            ("GLKH on arc routing, small sets: error (%)", _is_in_small_set),
            ("GLKH on arc routing, larger sets: error (%)", lambda row: not _is_in_small_set(row)),
        )
    ),
)

_TUNED_TO_IT = "The open details of our PSO were chosen with this figure in sight, so a match would prove nothing."
_OTHER_PROGRAMS = "The paper timed its rivals' own programs, and ours are reconstructions that share GK's kernels."
_MEMETIC = (
    Claim("gk", "GK: error (%)", "memetic_table3", protocols.GK, evidence.errors, _ERROR),
    Claim("gk", "GK: hits (%)", "memetic_table3", protocols.GK, evidence.hits, _HITS, 1),
    Claim("gk", "GK: generations", "memetic_table3", protocols.GK, evidence.generations, _COUNT, 1),
    Claim(
        "gk",
        "GK is stable: standard deviation of the cost (%)",
        "memetic_stability",
        protocols.GK,
        evidence.cost_spread,
        _ERROR,
    ),
    *(
        Claim(
            "rivals",
            f"{name.upper()} on its set: error (%)",
            "memetic_table1",
            protocol,
            evidence.rival_errors,
            _RIVAL_ERROR,
            obstacle=_TUNED_TO_IT if name == "pso" else None,
        )
        for name, protocol in protocols.RIVALS.items()
    ),
    *(
        Claim(
            "rivals",
            f"GK is faster than {name.upper()}: ratio of times",
            "memetic_table2",
            protocol,
            evidence.rival_times,
            _TIME_RATIO,
            digits=1,
            obstacle=_OTHER_PROGRAMS,
        )
        for name, protocol in protocols.RIVALS.items()
    ),
)

_OTHER_EXACT = "The paper's Exact is Concorde on a transformed instance, and ours is another algorithm."
_REDUCTION = (
    Claim(
        "vertices",
        "Vertex reduction: vertices removed (%)",
        "reduction_table3",
        "_vertex",
        evidence.removed("vertex_removed_pct"),
        _COUNT,
        digits=1,
    ),
    Claim(
        "edges",
        "Edge reduction: edges removed (%)",
        "reduction_table3",
        "_edge",
        evidence.removed("edge_removed_pct"),
        _COUNT,
        digits=1,
        remark="its step 4(c) forbids one direction only, which explains the typical row but not each",
    ),
    *(
        Claim(
            "benefit",
            f"{how.capitalize()} reduction saves {solver} time (%)",
            f"reduction_table{number}",
            protocol,
            evidence.time_saved(how),
            _BENEFIT,
            digits=0,
            obstacle=_OTHER_EXACT if protocol is protocols.EXACT else None,
            remark="it searches as the papers describe, but the saving also depends on details of code that we lack",
        )
        for number, solver, protocol, how in (
            (4, "Exact", protocols.EXACT, "combined"),
            (5, "GKK", protocols.PLAIN_GKK, "combined"),
            (6, "SD", protocols.PLAIN_SD, "combined"),
            (7, "SG", protocols.PLAIN_SG, "vertex"),
            (8, "the modified GK", protocols.PLAIN_MODIFIED_GK, "combined"),
        )
    ),
)

CLAIMS = (*_HELSGAUN, *_MEMETIC, *_REDUCTION)
