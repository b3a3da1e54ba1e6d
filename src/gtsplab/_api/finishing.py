"""From the best tour of a run to its checked `Result`."""

import warnings

from gtsplab._api.incumbent import Incumbent
from gtsplab._api.proof import Proof
from gtsplab._api.request import Call
from gtsplab._api.result import Result
from gtsplab._api.walking import without_depot
from gtsplab._core.errors import InfeasibleError
from gtsplab._model.checking import checked_cost, tour_indices, walk_of
from gtsplab._model.instance import tasks_of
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
    tasks = tasks_of(call.instance)
    # A network's tour has been costed already, and that cost is now checked against its walk.
    cost = incumbent.cost if tasks else checked_cost(call.instance, incumbent.tour, call.route.closed)
    walk = walk_of(call.instance, tour_indices(call.instance, incumbent.tour), cost)
    statistics = dict(run.statistics)
    if caveat := run.caveat:
        statistics["caveat"] = caveat
        warnings.warn(caveat, stacklevel=4)
    return Result(
        instance=call.given,
        tour=without_depot(call.instance, incumbent.tour),
        cost=cost,
        closed=tasks.walk_ends.closed if tasks else call.route.closed,
        solver=solver,
        seed=call.limits.seed,
        stop_reason=stop_reason,
        seconds=run.clock.wall(),
        cpu_seconds=run.clock.cpu(),
        iterations=run.iterations,
        lower_bound=proof.lower_bound,
        trace=incumbent.trace,
        statistics=statistics,
        walk=walk and [walk.network.labels[place] for place in walk.places.tolist()],
        walk_links=walk and walk.links.tolist(),
        _walk=walk,
    )
