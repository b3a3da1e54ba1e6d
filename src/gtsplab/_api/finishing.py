"""From the best tour of a run to its checked `Result`."""

import warnings

from gtsplab._api.incumbent import Incumbent
from gtsplab._api.proof import Proof
from gtsplab._api.request import Call
from gtsplab._api.result import Result
from gtsplab._core.errors import InfeasibleError
from gtsplab._model.checking import checked_cost, checked_walk
from gtsplab._search.run import Run

# The caller asked for these stops, and is told so even if the tour is optimal too.
_CALLERS_STOPS = ("target", "callback", "interrupted")


def checked_result(call: Call, solver: str, run: Run, incumbent: Incumbent, proof: Proof) -> Result:
    stop_reason = run.stop_reason or "converged"
    if incumbent.tour is None:
        raise InfeasibleError(
            f"no feasible tour was found before the search stopped ({stop_reason}), but there may be one; "
            f"allow more {'iterations' if stop_reason == 'iteration_limit' else 'time'}, or give an initial tour"
        )
    if proof.optimal and stop_reason not in _CALLERS_STOPS:
        stop_reason = "optimal"
    tour = incumbent.tour.tolist()
    cost = checked_cost(call.instance, tour, call.route.closed)
    walk, walk_links = checked_walk(call.instance, tour)
    statistics = dict(run.statistics)
    if caveat := run.caveat:
        statistics["caveat"] = caveat
        warnings.warn(caveat, stacklevel=4)
    return Result(
        instance=call.instance,
        tour=tour,
        cost=cost,
        closed=call.route.closed,
        solver=solver,
        seed=call.limits.seed,
        stop_reason=stop_reason,
        seconds=run.clock.wall(),
        cpu_seconds=run.clock.cpu(),
        iterations=run.iterations,
        lower_bound=proof.lower_bound,
        trace=incumbent.trace,
        statistics=statistics,
        walk=walk,
        walk_links=walk_links,
    )
