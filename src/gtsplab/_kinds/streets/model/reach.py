"""What a walk can reach: a map that is clipped at its edge has streets with no way in, or none out."""

from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from gtsplab._core.errors import InputError
from gtsplab._kinds.streets.model.dijkstra import Errands
from gtsplab._kinds.streets.model.network import LinkError, Network
from gtsplab._kinds.streets.model.roads import NO_LINK
from gtsplab._kinds.streets.model.tasks import Tasks
from gtsplab._kinds.streets.model.walks import WalkEnds
from gtsplab._model.costs import Indices

_CAUSE = "cannot be reached from the rest of what is required, or there is no way back from it"
_SKIP = "pass --unreachable skip or unreachable='skip'"


def _stranded(tasks: Tasks) -> Indices:
    """A task of each cluster that no closed walk over the others can serve."""
    chosen = tasks.best_of_each(np.zeros(len(tasks.arcs), np.int64))
    return chosen[~tasks.connected[chosen] | np.isinf(tasks.service[chosen])]


def _stranded_links(tasks: Tasks) -> Indices:
    arcs = tasks.arcs[_stranded(tasks)]
    return arcs[arcs != NO_LINK] // 2


def without_stranded_links(tasks: Tasks) -> Tasks:
    """They become optional."""
    network = tasks.network
    links = _stranded_links(tasks)
    required = network.required.copy()
    required[links] = False
    if not len(links) or not (required.any() or len(network.required_places) or network.groups):
        return tasks
    return Tasks(replace(network, required=required, left_out=links.tolist()))


def skipping_around(tasks: Tasks, ends: WalkEnds) -> Tasks:
    """The same tasks if a walk with these ends can serve them. If not, those of the part that holds that end."""
    network = tasks.network
    roads = tasks.roads
    served = int(tasks.connected.argmax())
    legs = [(ends.first, roads.departure(ends.first), tasks.starts[served])]
    legs += [(ends.last, tasks.ends[served], roads.arrival(ends.last))]
    for place, source, target in legs:
        if place is not None and np.isinf(roads.paths(np.array([source]), np.array([target]))[0][0]):
            wanted = network.required.copy()
            wanted[list(network.left_out)] = True
            in_part = wanted & (network.parts[network.ends] == network.parts[place]).all(axis=1)
            if in_part.any() and network.parts[place] != network.parts[roads.place_of[tasks.starts[served]]]:
                around = without_stranded_links(Tasks(replace(network, required=in_part))).network
                return Tasks(replace(around, left_out=np.flatnonzero(wanted & ~around.required).tolist()))
    return tasks


def require_closed_walk(tasks: Tasks) -> None:
    if len(links := _stranded_links(tasks)):
        raise _refusal(tasks.network, links.tolist())
    for task in _stranded(tasks).tolist():
        raise InputError(f"{_describe(tasks, task)} {_CAUSE}")


def require_open_links(network: Network) -> None:
    if closed := np.flatnonzero(network.required & np.isinf(network.costs).all(axis=1)).tolist():
        raise _refusal(network, closed)


def _refusal(network: Network, links: list[int]) -> LinkError:
    first, *others = links
    cause = "is closed both ways" if np.isinf(network.costs[first]).all() else _CAUSE
    lines = [f"the required {network.describe(first)} {cause}"]
    lines += [f"nor can a closed walk serve the {network.describe(link)}" for link in others]
    which = f"these {len(links)}" if others else "it"
    return LinkError("\n".join([*lines, f"to leave {which} out, {_SKIP}"]), first)


def require_walk(tasks: Tasks) -> None:
    """For tasks whose walk's ends are known. Groups and U-turns are left out of the test, and to the solver."""
    network = tasks.network
    ends = tasks.walk_ends
    if ends.closed:
        require_closed_walk(tasks)
    parts = network.parts[[end for end in (ends.first, ends.last) if end is not None]]
    some_task = tasks.roads.place_of[tasks.starts[tasks.connected.argmax()]]
    is_all_one_part = not len(_stranded(tasks)) and (parts == network.parts[some_task]).all()
    if is_all_one_part or not (network.required.any() or len(network.required_places)):
        return
    if network.groups or network.u_turn_cost:
        tasks = Tasks(replace(network, groups={}, u_turn_cost=0)).with_ends(ends)
    tour = first_tour(tasks)
    for leg in np.flatnonzero(np.isinf(tasks.roads.paths(*tasks.legs(tour))[0])).tolist():
        here = tour[leg]
        there = tour[(leg + 1) % len(tour)]
        source = f"the start {network.labels[ends.first or 0]}" if here == tasks.depot else _describe(tasks, here)
        target = f"the end {network.labels[ends.last or 0]}" if there == tasks.depot else _describe(tasks, there)
        advice = f"\nto leave out what no round trip can serve, {_SKIP}" if len(_stranded_links(tasks)) else ""
        raise InputError(f"there is no such walk: no way leads from {source} to {target}{advice}")


def _describe(tasks: Tasks, task: int) -> str:
    network = tasks.network
    if tasks.arcs[task] != NO_LINK:
        return f"the required {network.describe(tasks.arcs[task] // 2)}"
    label = tasks.cluster_labels()[tasks.clusters[task]]
    is_group = tasks.clusters[task] >= network.required.sum() + len(network.lone_places)
    return f"each stop of {label}" if is_group else f"the required vertex {network.labels[tasks.places[task]]}"


def first_tour(tasks: Tasks) -> Indices:
    """Always the nearest task next. That comes at once, and has short legs, so its walk is quick to find too."""
    usable = np.flatnonzero(tasks.connected[: tasks.depot])
    errands = Errands(*(values[usable].astype(np.int64) for values in (tasks.starts, tasks.ends, tasks.clusters)))
    origin = tasks.starts[tasks.connected.argmax()] if tasks.walk_ends.first is None else tasks.ends[tasks.depot]
    done = usable[tasks.roads.nearest_first(errands, origin)]
    others = tasks.best_of_each(np.arange(len(tasks.arcs)))
    others = others[~np.isin(tasks.clusters[others], tasks.clusters[done], kind="table")]
    tour = np.append(done, others[others < tasks.depot])
    depot = others[others >= tasks.depot]
    if not tasks.connected[tour].all():
        tails, heads = _stages(tasks.network)[tasks.roads.place_of[[tasks.starts[tour], tasks.ends[tour]]]]
        tour = tour[np.lexsort((heads, tails))]
    return np.append(depot, tour)


def with_missed_tasks(tasks: Tasks, tour: Indices) -> Indices:
    """Each cluster that the tour misses comes after the task of the tour that ends nearest to it."""
    is_missed = ~np.isin(tasks.clusters, tasks.clusters[tour])
    if not len(tour) or not is_missed.any():
        return tour
    distances, nearest = (values[tasks.starts] for values in tasks.roads.nearest_sources(tasks.ends[tour]))
    chosen = tasks.best_of_each(np.argsort(np.argsort(distances + tasks.service)))
    chosen = chosen[is_missed[chosen]]
    chosen = chosen[np.argsort(distances[chosen])]
    return np.insert(tour, nearest[chosen] + 1, chosen)


def _stages(network: Network) -> Indices:
    """A number for each place that no step makes smaller, and that is the same throughout a part."""
    tails, heads = (network.parts[places] for places in network.open_ways()[2:])
    earlier: dict[int, list[int]] = {part: [] for part in range(network.parts.max() + 1)}
    for tail, head in zip(tails[tails != heads].tolist(), heads[tails != heads].tolist(), strict=True):
        earlier[head].append(tail)
    return np.argsort(list(TopologicalSorter(earlier).static_order()))[network.parts]
