"""From what a user gives to the tasks of a network."""

from dataclasses import replace
from typing import Any

from gtsplab._core.collecting import without_collecting
from gtsplab._core.errors import InputError
from gtsplab._model.streets.links import network_of_tuples
from gtsplab._model.streets.network import Network
from gtsplab._model.streets.options import StreetOptions
from gtsplab._model.streets.reach import require_closed_walk, require_open_links, without_stranded_links
from gtsplab._model.streets.table import Reading, StreetTable, Table
from gtsplab._model.streets.tasks import Tasks
from gtsplab._model.streets.value_table import frame_table, graph_positions, graph_table


@without_collecting()
def tasks_of_links(links: Any, required_vertices: Any, coordinates: Any, options: StreetOptions) -> Tasks:
    reading = Reading(options.opposite_rows, required_vertices, coordinates)
    if hasattr(links, "itertuples"):
        return tasks_of_table(frame_table(links), options, reading)
    if hasattr(links, "is_directed"):  # A graph of networkx, or one that is like it.
        reading = reading._replace(
            coordinates=graph_positions(links) if coordinates is None else coordinates,
            is_directed=links.is_directed(),
            opposite_rows=options.opposite_rows or (None if links.is_directed() else "keep"),
        )
        return tasks_of_table(graph_table(links), options, reading)
    if options.opposite_rows == "merge":
        raise InputError("opposite_rows is for tables and graphs; in a list, give each street once")
    return tasks_of_network(network_of_tuples(links, required_vertices, coordinates), options)


def tasks_of_table(table: Table, options: StreetOptions, reading: Reading | None = None) -> Tasks:
    streets = StreetTable(table, reading or Reading(options.opposite_rows))
    network = streets.network()
    try:
        return tasks_of_network(network, options)
    except InputError as error:
        raise streets.located(error) from None


def tasks_of_network(network: Network, options: StreetOptions) -> Tasks:
    tasks = Tasks(replace(network, u_turn_cost=options.u_turn_cost))
    if options.unreachable == "skip":
        tasks = without_stranded_links(tasks)
    if options.unreachable == "keep":
        require_open_links(tasks.network)
    else:
        require_closed_walk(tasks)
    return tasks
