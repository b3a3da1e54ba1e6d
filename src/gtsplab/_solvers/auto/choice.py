"""Which methods are worth a try on an instance. config/auto_methods.yaml measures what each one adds."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from gtsplab._search.compiled.problem import MATRIX, Problem
from gtsplab._search.run import Run
from gtsplab._solvers.auto.methods import Beams, EdgeAssembly, Kicking, Reinsertion, UndirectedFirst
from gtsplab._solvers.auto.race import Method, Race
from gtsplab._solvers.auto.regions import Regions, needs_regions
from gtsplab._solvers.auto.shape import disorder, scatter, skew
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

MethodName = Literal["eax", "lns", "kicks", "beam", "undirected"]

_COMPACT = 0.1  # Up to this `scatter`, the order of the clusters all but decides their vertices.
_SCATTERED = 0.5  # From this `scatter` on, it may say nothing about them.
_DISORDERED = 0.4  # From this `disorder` on, insertion is no use.
_NEARLY_SYMMETRIC = 0.2  # Below this `skew`, a tour for the mean of the two directions is a good start.
_MOST_REBUILT = 500  # Clusters, for beams.


class _Entrants(NamedTuple):
    favourites: list[MethodName]
    outsiders: list[MethodName]


def new_race(problem: Problem, run: Run, team: Team, allowed: Sequence[MethodName]) -> Race:
    """Of the allowed methods that suit the problem, or of all the allowed ones if none does."""
    scattering = scatter(problem)
    run.statistics["scatter"] = round(scattering, 2)
    disordered = scattering > _COMPACT and disorder(problem) >= _DISORDERED
    entrants = _entrants(problem, scattering, disordered)
    favourites, outsiders = ([name for name in names if name in allowed] for names in entrants)
    if not favourites:
        favourites = outsiders or list(dict.fromkeys(allowed))
        outsiders = []
    survey = Survey(problem, run)
    beams = Beams(survey, run, team)
    methods: dict[MethodName, Method] = {
        "eax": Regions(survey, run, team) if needs_regions(problem.m) else EdgeAssembly(survey, run, team),
        "lns": Reinsertion(survey, run, team, scattered=scattering >= _SCATTERED),
        "kicks": Kicking(survey, run, team, disordered, beams if "beam" in favourites + outsiders else None),
        "beam": beams,
        "undirected": UndirectedFirst(survey, run, team),
    }
    return Race(problem, run, [methods[name] for name in favourites], [methods[name] for name in outsiders])


def _entrants(problem: Problem, scattering: float, disordered: bool) -> _Entrants:
    if scattering <= _COMPACT:
        return _entrants_if_compact(problem)
    beams: list[MethodName] = ["beam"] if problem.m <= _MOST_REBUILT else []
    if disordered:
        return _Entrants(beams if scattering >= _SCATTERED else ["eax", *beams], ["kicks"])
    if problem.symmetric:
        return _Entrants(["lns"], ["eax"])
    if scattering < _SCATTERED:
        return _Entrants(["eax"], ["kicks", "lns"])
    return _Entrants(["kicks", "lns"], [*beams, "eax"])


def _entrants_if_compact(problem: Problem) -> _Entrants:
    if needs_regions(problem.m):
        return _Entrants(["eax"], [])
    if problem.reversible:
        return _Entrants(["eax"], ["lns"])
    if problem.access == MATRIX and skew(problem) < _NEARLY_SYMMETRIC:
        return _Entrants(["undirected"], ["eax", "lns"])
    return _Entrants(["eax"], ["kicks", "lns"])
