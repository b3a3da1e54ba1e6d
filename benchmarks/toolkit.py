"""What a call of the toolkit costs on 100 clusters, and how much of that is beyond the work of its kernels."""

import timeit

import numpy as np
from common import publish, verdict

import gtsplab
from gtsplab import toolkit
from gtsplab._api.workspace import workspace_of

CALLS = 300
TARGET_MICROSECONDS = 1000


def microseconds(call):
    return 1e6 * min(timeit.repeat(call, number=CALLS, repeat=5)) / CALLS


def main():
    random = np.random.default_rng(0)
    instance = gtsplab.cluster(
        gtsplab.Instance.from_coordinates(random.integers(10_000, size=(500, 2)), metric="EUC_2D")
    )
    tour, other = toolkit.improve(instance, toolkit.first_tour(instance, 0)), toolkit.first_tour(instance, 1)
    space = workspace_of(instance)
    own = space.checked(instance, tour)

    def search(name):
        return lambda: space.search(name, own.copy(), random)

    # Each call, and the search within it. Where there is none to speak of, the whole call counts as overhead.
    calls = {
        "tour_cost": (lambda: toolkit.tour_cost(instance, tour), None),
        "first_tour": (lambda: toolkit.first_tour(instance, random), None),
        "crossover": (lambda: toolkit.crossover(instance, tour, other, random), None),
        "mutate": (lambda: toolkit.mutate(instance, tour, random), None),
        "optimise_clusters": (lambda: toolkit.optimise_clusters(instance, tour), None),
        "improve, inserts": (lambda: toolkit.improve(instance, tour, "inserts", seed=random), None),
        "improve, lin_kernighan": (
            lambda: toolkit.improve(instance, tour, "lin_kernighan", seed=random),
            search("lin_kernighan"),
        ),
    }
    rows = []
    for name, (call, work) in calls.items():
        whole, within = microseconds(call), microseconds(work) if work else 0
        rows.append(
            [name, f"{whole:.0f}", f"{within:.0f}" if work else "", verdict(whole - within < TARGET_MICROSECONDS)]
        )
    method = f"500 points in 100 clusters, and a tour that is a local optimum. The best of five means of {CALLS} calls."
    publish("toolkit", method, ["call", "microseconds", "of which the search", "under 1 ms beyond that"], rows)


if __name__ == "__main__":
    main()
