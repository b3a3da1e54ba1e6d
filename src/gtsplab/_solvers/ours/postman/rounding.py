"""Turn a fractional solution into a closed walk.

Once it is settled which links get an odd number of passes, the best directions are a minimum-cost flow. Once the
directions are settled, so are the best extra passes. The two steps take turns.
"""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, dijkstra, minimum_spanning_tree

from gtsplab._core.arrays import Flags, Floats, Longs
from gtsplab._model.costs import Indices
from gtsplab._search.run import Run
from gtsplab._solvers.ours.postman.streets import FlowProgram, Passes, Streets


class Rounder:
    def __init__(self, streets: Streets, run: Run) -> None:
        self._streets, self._run, self._flow = streets, run, FlowProgram(streets)
        self._length = np.where(
            np.isfinite(streets.costs).all(axis=1), streets.costs.mean(axis=1), streets.costs.min(axis=1)
        )
        # Graph routines read a weight of 0 as no edge.
        self._tiny = 1e-6 * (self._length.mean(where=np.isfinite(self._length)) or 1.0)
        self._pair = streets.ends.min(axis=1) * streets.size + streets.ends.max(axis=1)
        self._is_rural = np.ptp(streets.parts(streets.required)[streets.stops]) > 0

    def rounded(self, extra: Floats) -> Passes | None:
        streets, whole = self._streets, np.rint(extra).astype(np.int64)
        needed = self._connectors(extra)
        whole = np.maximum(whole, needed & ~streets.required)
        odd = streets.odd ^ (whole % 2 == 1)
        with np.errstate(invalid="ignore"):
            odd ^= self._parity_fix(odd, self._length * (1 - 1.9 * np.minimum(0.5, np.abs(extra - whole))))
        passes = self._solve(np.where(odd, 1, 2 * needed))
        return None if passes is None else self.polished(passes)

    def polished(self, passes: Passes) -> Passes:
        streets = self._streets
        while True:
            needed = self._connectors(passes.sum(axis=1) > 0)
            lean = passes @ [1, -1] + self._run.generator.uniform(-0.5, 0.5, len(passes))
            better = self._solve(needed.astype(np.int64), np.sign(lean).astype(np.int64))
            if better is not None:
                better = self._solve(np.where(better.sum(axis=1) % 2, 1, 2 * self._connectors(better.sum(axis=1) > 0)))
            if better is None or streets.cost_of(better) >= streets.cost_of(passes):
                return passes
            passes = better

    def _solve(self, base: Longs, direction: Longs | int = 0) -> Passes | None:
        self._flow.set_bounds(*self._flow.bounds_for(base, direction))
        solution = self._flow.solve(self._run)
        passes = None if solution is None else self._flow.passes(solution.values, base)
        return passes if passes is not None and (not self._is_rural or self._streets.is_connected(passes)) else None

    def _lightest(self, weights: Floats) -> tuple[object, Indices]:
        """A graph with the lightest usable link of each pair of places, and those links, sorted by pair."""
        order = np.lexsort((weights, self._pair))
        order = order[np.isfinite(weights[order])]
        links = order[np.unique(self._pair[order], return_index=True)[1]]
        return self._streets.graph(links, weights[links] + self._tiny), links

    def _link_between(self, links: Indices, first: Indices, second: Indices) -> Indices:
        pairs = np.minimum(first, second).astype(np.int64) * self._streets.size + np.maximum(first, second)
        return links[np.searchsorted(self._pair[links], pairs)]

    def _connectors(self, use: Floats | Flags) -> Flags:
        """The required links, and a tree of others that joins all the stops, preferring those in use."""
        streets, needed = self._streets, self._streets.required.copy()
        if not self._is_rural:
            return needed
        noise = self._run.generator.random(len(use))
        with np.errstate(invalid="ignore"):
            weights = np.where(needed, 0, self._length * np.maximum(0, 1 - 1.0 * use) + self._tiny * (1 + noise))
        graph, links = self._lightest(weights)
        order, parent = breadth_first_order(minimum_spanning_tree(graph), int(streets.stops.argmax()), directed=False)
        wanted, parents = streets.stops.tolist(), parent.tolist()
        for place in order[:0:-1].tolist():
            wanted[parents[place]] |= wanted[place]
        kept = order[1:][np.array(wanted)[order[1:]]]
        needed[self._link_between(links, kept, parent[kept])] = True
        return needed

    def _parity_fix(self, odd: Flags, weights: Floats) -> Flags:
        """Links to toggle so that every place has an even number of passes: shortest paths, paired greedily."""
        streets, toggled = self._streets, np.zeros(len(odd), np.bool_)
        faults = np.flatnonzero(np.bincount(streets.ends[odd].ravel(), minlength=streets.size) % 2)
        graph, links = self._lightest(weights)
        while len(faults):
            # Each fault claims the places nearest to it; a link between two claims is a short path between faults.
            distance, before, owner = dijkstra(graph, False, faults, return_predecessors=True, min_only=True)
            tails, heads = streets.ends[links].T
            bridges = np.flatnonzero(owner[tails] != owner[heads])
            if not len(bridges):
                break
            lengths = distance[tails[bridges]] + weights[links[bridges]] + distance[heads[bridges]]
            waiting, steps = set(faults.tolist()), []
            for bridge in bridges[np.argsort(lengths)].tolist():
                pair = {owner[tails[bridge]], owner[heads[bridge]]}
                if pair <= waiting:
                    waiting -= pair
                    steps.append((tails[bridge], heads[bridge]))
                    for place in steps[-1]:
                        while before[place] >= 0:
                            steps.append((place, before[place]))
                            place = before[place]
            np.logical_xor.at(toggled, self._link_between(links, *np.array(steps).T), True)
            faults = np.array(sorted(waiting), np.int64)
        return toggled
