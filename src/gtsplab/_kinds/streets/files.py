"""A network's answer is read and written as a walk, or else as the tour of its tasks."""

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from gtsplab._core.files import FilePath
from gtsplab._kinds.plain.files import PlainFiles
from gtsplab._kinds.plain.tour_reader import read_tour
from gtsplab._kinds.plain.tour_writer import is_table_or_map
from gtsplab._kinds.streets.answer import WalkAnswer, walk_answer
from gtsplab._kinds.streets.kind import StreetsKind
from gtsplab._kinds.streets.model.instance import NetworkInstance
from gtsplab._kinds.streets.model.walks import Walk
from gtsplab._kinds.streets.writers.walks import read_walk, require_walk_format, write_walk
from gtsplab._solving.kind import Answer, Kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class WalkFiles(PlainFiles):
    def __init__(self, instance: NetworkInstance) -> None:
        super().__init__(instance)
        self._tasks = instance.tasks
        self._network = instance.tasks.network

    def end_named(self, text: str) -> Hashable:
        """The label of one of the graph's own vertices; or else the text, which may be a position."""
        return next((label for label in self._network.labels if str(label) == text), text)

    def read_tour(self, path: FilePath, kind: Kind, encoding: str | None) -> list[int]:
        """A walk gives the tasks that it meets, which need not be all."""
        network = self._network
        nothing = np.zeros_like(network.required)
        undemanding = replace(network, required=nothing, required_places=network.required_places[:0], groups={})
        if walk := read_walk(path, undemanding, cast(StreetsKind, kind).walk_ends, encoding):
            tasks = self._tasks
            is_met = np.isin(tasks.arcs // 2, walk.links) | np.isin(tasks.places, walk.places)
            return [task for task in self._tour_along(walk) if is_met[task]]
        return super().read_tour(path, kind, encoding)

    def read_answer(self, path: FilePath, kind: Kind, encoding: str | None) -> Answer:
        ends = cast(StreetsKind, kind).walk_ends
        if walk := read_walk(path, self._network, ends, encoding):
            return walk_answer(walk, self._tour_along(walk), walk.total(walk.paid), ends.closed)
        return super().read_answer(path, kind, encoding)

    def _read_vertices(self, path: FilePath, kind: Kind, encoding: str | None) -> list[int]:
        return read_tour(path, self._instance, encoding=encoding, by_position=True)

    def _tour_along(self, walk: Walk) -> list[int]:
        return self._tasks.tour_along(walk.places, walk.links).tolist()

    def require_format(self, path: FilePath) -> None:
        if is_table_or_map(path):
            require_walk_format(path, self._network)
        else:
            super().require_format(path)

    def write(self, path: FilePath, answer: Answer, in_own_numbers: bool) -> None:
        if is_table_or_map(path):
            write_walk(path, cast(WalkAnswer, answer).walk, self._instance.name)
        else:
            super().write(path, answer, in_own_numbers)

    def draw(self, ax: "Axes", answer: Answer | None) -> None:
        from gtsplab._kinds.streets.writers.drawing import draw_walk  # matplotlib is slow to import.

        walk = None if answer is None else cast(WalkAnswer, answer).walk
        draw_walk(ax, self._network, walk, self._instance.name)
