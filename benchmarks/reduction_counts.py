"""Why do our counts differ from Table 3 of the reduction paper? Other readings of its definitions, on small instances.

Slow and plain on purpose: none of this shares code with the real reduction.
"""

import numpy as np
from common import loader, publish

import gtsplab
from gtsplab._experiments.catalogue import find_entry, published_rows
from gtsplab._model.instance import costs_of

MOST_VERTICES = 600


def needs(d, owner, alive, v):
    """[u, x]: whether the path u-v-x is shorter than through any other vertex of v's cluster."""
    rivals = np.flatnonzero(alive & (owner == owner[v]) & (np.arange(len(d)) != v))
    shortest = (d[:, rivals].T[:, :, None] + d[rivals][:, None, :]).min(axis=0, initial=np.inf)
    others = alive & (owner != owner[v])
    return (d[:, v, None] + d[v] < shortest) & (owner[:, None] != owner) & others & others[:, None]


def exits_early(d, owner, alive, v):
    """The test of section 2.1: two clusters have columns whose maxima add up to less than 0."""
    rivals = np.flatnonzero(alive & (owner == owner[v]) & (np.arange(len(d)) != v))
    maxima = (d[v] - d[rivals]).max(axis=0, initial=-np.inf)
    minima = [maxima[alive & (owner == cluster)].min() for cluster in set(owner) - {owner[v]}]
    return sum(sorted(minima)[:2]) < 0


def survivors_without_the_last_cluster(d, owner):
    """Vertex reduction whose full test of pairs stops one cluster short."""
    alive, counted = np.ones(len(d), bool), owner != owner.max()
    for v in [*np.argsort(owner, kind="stable")] * 2:
        if alive[v] and not exits_early(d, owner, alive, v):
            alive[v] = needs(d, owner, alive, v)[np.ix_(counted, counted)].any()
    return alive


def one_way_share(d, owner):
    d, alive, between = d.copy(), np.ones(len(d), bool), owner[:, None] != owner
    for v in np.argsort(owner, kind="stable"):
        redundant = ~needs(d, owner, alive, v).any(axis=1) & between[v]
        d[redundant, v] = np.inf
    return 100 * np.isinf(d).sum() / between.sum()


def spread(ratios):
    return "median {:.2f}, from {:.2f} to {:.2f}".format(*np.quantile(ratios, [0.5, 0, 1]))


def main():
    load, ours_match, short_match, lost, edge_ratios = loader(), [], [], [], []
    for row in published_rows("reduction2009_table3"):
        entry, printed = find_entry(row["instance"]), int(row["vertex_removed"])
        if entry.n > MOST_VERTICES:
            continue
        instance = load(row["instance"])
        d, owner = np.array([costs_of(instance).row(v) for v in range(instance.n)]), instance.cluster_of
        alive = survivors_without_the_last_cluster(d, owner)
        ours_match.append(gtsplab.reduce(instance, "vertex").vertices_removed == printed)
        short_match.append((~alive).sum() == printed)
        if not ours_match[-1]:
            rest = gtsplab.Instance.from_matrix(d[np.ix_(alive, alive)], owner[alive])
            result = gtsplab.solve(rest, "exact", target=entry.best_known)
            if result.cost > entry.best_known:
                lost.append(f"{row['instance']} ({result.lower_bound:.0f} for {entry.best_known})")
        edges = gtsplab.reduce(instance, "edge")
        shares = 100 * edges.edges_removed / edges.edges_considered, one_way_share(d, owner)
        edge_ratios.append(np.divide(shares, float(row["edge_removed_pct"])))
    ours, one_way = np.transpose(edge_ratios)
    rows = [
        ("vertices: Definition 1 gives the printed count", sum(ours_match)),
        ("vertices: so does a test of pairs that leaves out the last cluster", sum(short_match)),
        ("optima that the second loses, as proved by exact", ", ".join(lost) or "none"),
        ("edges: our share / the printed one", spread(ours)),
        ("the same if a removal sets dist(u, v) alone, and matrix entries are counted", spread(one_way)),
    ]
    method = f"The {len(ours)} rows of the table with up to {MOST_VERTICES} vertices."
    publish("reduction_counts", method, ("reading", "measured"), rows)


if __name__ == "__main__":
    main()
