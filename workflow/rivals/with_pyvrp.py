"""PyVRP with its default settings. Each cluster is a required group of mutually exclusive clients.

A route needs a depot, and a tour has none. A cluster of one vertex serves as the depot. If there is none, the time is
split into rounds, and each goes on from the best tour with another of its vertices as the depot. On generated
instances PyVRP does much better so than with a depot and a vehicle for each vertex of a cluster.
"""

import numpy as np
import pyvrp
from adapter import Run

ROUNDS = 5


class Round(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, run: Run, depot: int) -> None:
        self._run = run
        self._depot = depot
        self._clusters = [cluster for cluster in run.clusters if depot not in cluster]
        self._vertex_of = [vertex for cluster in self._clusters for vertex in cluster]
        self._client_of = {vertex: client for client, vertex in enumerate(self._vertex_of)}

    def search(self, until: float) -> None:
        data = self._model()
        pyvrp.solve(
            data,
            stop=lambda _: self._run.seconds() >= until,
            seed=int(self._run.random.integers(2**31)),
            collect_stats=False,
            params=pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=self)),
            initial_solution=pyvrp.Solution(data, [self._best_route()]) if self._run.best else None,
        )

    def _model(self) -> pyvrp.ProblemData:
        costs = self._run.costs
        clusters = self._clusters
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in costs],
            clients=[
                pyvrp.Client(vertex, required=False, group=group)
                for group, cluster in enumerate(clusters)
                for vertex in cluster
            ],
            depots=[pyvrp.Depot(self._depot)],
            vehicle_types=[pyvrp.VehicleType()],
            distance_matrices=[costs],
            duration_matrices=[np.zeros_like(costs)],
            groups=[pyvrp.ClientGroup([self._client_of[vertex] for vertex in cluster]) for cluster in clusters],
        )

    def _best_route(self) -> list[int]:
        tour = self._run.best
        at = tour.index(self._depot)
        return [self._client_of[vertex] for vertex in tour[at + 1 :] + tour[:at]]

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            (route,) = best.routes()
            self._run.report([self._depot, *(self._vertex_of[stop.idx] for stop in route if stop.is_client())])


def main() -> None:
    run = Run()
    smallest = min(run.clusters, key=len)
    rounds = 1 if len(smallest) == 1 else ROUNDS
    for number in range(1, rounds + 1):
        until = run.time_limit * number / rounds
        if run.seconds() < until:
            Round(run, int(run.random.choice(run.best or smallest))).search(until)


if __name__ == "__main__":
    main()
