"""Grit every street of a village from its depot, and write the route for the lorry's satnav."""

import sys
from pathlib import Path

import gtsplab

# As OSMnx writes it: osmnx.graph_to_gdfs(graph, nodes=False).to_csv("edges.csv")
EDGES = Path(__file__).with_name("edges.csv")
DEPOT = 101

# The map's edge cuts a one-way street, so no round trip can serve that. A turn in the road is as bad as 200 m.
village = gtsplab.read(EDGES, unreachable="skip", u_turn_cost=200)
result = gtsplab.solve(village, start=DEPOT, time_limit=10)
print(result)

if __name__ == "__main__":
    result.write(sys.argv[1] if len(sys.argv) > 1 else "route.gpx")
