"""OR-Tools' routing solver with guided local search, as its guide advises. Each cluster is a disjunction.

A route needs a depot, and a tour has none. So each vertex of the smallest cluster is a depot, with a vehicle so dear
that only one is used. On generated instances OR-Tools does better so than in the rounds of with_pyvrp.py.
"""

import numpy as np
from adapter import Run
from ortools.constraint_solver import pywrapcp, routing_enums_pb2


def main() -> None:
    run = Run()
    # The solver takes no seed. The order of the vertices stands for one.
    vertex_of = run.random.permutation(len(run.costs))
    node_of = np.argsort(vertex_of)
    depots, *clusters = sorted((node_of[cluster].tolist() for cluster in run.clusters), key=len)

    manager = pywrapcp.RoutingIndexManager(len(vertex_of), len(depots), depots, depots)
    model = pywrapcp.RoutingModel(manager)
    costs = model.RegisterTransitMatrix(run.costs[np.ix_(vertex_of, vertex_of)].tolist())
    model.SetArcCostEvaluatorOfAllVehicles(costs)
    more_than_a_route_saves = 2 * int(run.costs.max()) + 1
    model.SetFixedCostOfAllVehicles(more_than_a_route_saves)
    for cluster in clusters:
        model.AddDisjunction([manager.NodeToIndex(node) for node in cluster])

    def route(vehicle: int) -> list[int]:
        vertices = []
        index = model.Start(vehicle)
        while not model.IsEnd(index):
            vertices.append(vertex_of[manager.IndexToNode(index)])
            index = model.NextVar(index).Value()
        return vertices

    def on_solution() -> None:
        longest = max(map(route, range(len(depots))), key=len)
        if len(longest) == len(run.clusters):
            run.report(longest)
        if run.seconds() >= run.time_limit:
            model.CancelSearch()

    model.AddAtSolutionCallback(on_solution)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    model.SolveWithParameters(settings)


if __name__ == "__main__":
    main()
