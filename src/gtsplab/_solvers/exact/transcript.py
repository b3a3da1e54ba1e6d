"""What a tree has worked out, kept for a certificate. The lines are in a temporary file, and only an index in memory.

The checker repeats our arithmetic exactly. Where it knows more than we did, such as a better tour, it rules out more
edges, and then each bound holds all the more. So the work of several runs on one node may simply be put in a row.
"""

import json
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Literal
from zipfile import ZipFile

import numpy as np
from pydantic import BaseModel, ConfigDict

from gtsplab._core.arrays import Longs, longs
from gtsplab._core.derivation import Derivation, Tolls, json_line, prices_line, zero_prices_line
from gtsplab._core.errors import file_error
from gtsplab._search.compiled.problem import Problem
from gtsplab._solvers.exact import restating
from gtsplab._solvers.exact.branching import Choice, Decision
from gtsplab._solvers.exact.prices import Prices
from gtsplab._solvers.exact.rows import Rows

Decisions = tuple[Decision, ...]


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _Round(_Entry):
    offset: int  # Of its line.
    bound: int
    rules_out: bool  # If not, it is needed only to close its node.


class _Node(_Entry):
    rounds: list[_Round] = []
    choice: Choice | None = None


class _Index(_Entry):
    version: Literal[1] = 1
    cuts: list[int] = []  # The offset of each one's line.
    nodes: dict[str, _Node] = {}  # By the branches that lead there, as in "010".


class Transcript(Derivation):
    def __init__(self, problem: Problem, tolls: Tolls) -> None:
        self.tolls = tolls
        self._index = _Index()
        self._hashes = np.random.default_rng(0).integers(2**62, size=problem.n + problem.m)
        self._numbers: dict[int, int] = {}  # Of the cuts, by their keys.
        self._lock = threading.Lock()
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._add_round((), zero_prices_line(problem.n, problem.symmetric), bound=0, rules_out=True)

    def add_prices(self, decisions: Decisions, rows: Rows, prices: Prices, bound: int) -> None:
        """The `rows` begin with those of the `decisions`."""
        multipliers = restating.multipliers(rows, prices)
        of_decisions, of_cuts = np.split(multipliers, [len(decisions)])
        in_use = len(decisions) + np.flatnonzero(of_cuts)
        # One cut may be two rows, which count the edges within its set and those across its border.
        cuts, cut_of = np.unique(self._stated(rows, in_use), return_inverse=True)
        summed = longs(len(cuts))
        np.add.at(summed, cut_of, multipliers[in_use])
        line = prices_line(
            bound,
            prices.bits,
            restating.potentials(rows, prices),
            unused=prices.unused,
            cuts=cuts,
            multipliers=np.append(of_decisions, summed),
        )
        self._add_round(decisions, line, bound, rules_out=False)

    def note_ruling_out(self, decisions: Decisions) -> None:
        """By the node's latest prices."""
        self._node(decisions).rounds[-1].rules_out = True

    def add_branching(self, decisions: Decisions, choice: Choice) -> None:
        self._node(decisions).choice = choice

    def lines(self, lower_bound: int) -> Iterator[str] | None:
        target = self.tolls.reduced(lower_bound)
        steps: list[_Round | Choice] = []
        waiting = [""]
        while waiting:
            path = waiting.pop()
            node = self._index.nodes.get(path, _Node())
            for found in node.rounds:
                if found.rules_out or found.bound >= target:
                    steps.append(found)
                if found.bound >= target:
                    break
            else:
                if node.choice is None:
                    return None
                steps.append(node.choice)
                waiting += [path + "1", path + "0"]
        return self._lines_of(steps)

    def save(self, path: Path) -> None:
        with self._lock, ZipFile(path, "w") as archive:
            archive.writestr("index.json", self._index.model_dump_json())
            self._file.seek(0)
            with archive.open("lines", "w", force_zip64=True) as lines:
                shutil.copyfileobj(self._file, lines)

    def load(self, path: Path) -> None:
        with self._lock, ZipFile(path) as archive, archive.open("lines") as lines:
            self._index = _Index.model_validate_json(archive.read("index.json"))
            self._file.seek(0)
            shutil.copyfileobj(lines, self._file)

    def _lines_of(self, steps: list[_Round | Choice]) -> Iterator[str]:
        """A cut is stated just before its first use."""
        stated = set[int]()
        for step in steps:
            if isinstance(step, _Round):
                line = self._read(step.offset)
                cuts = set(json.loads(line)["cuts"])
                yield from (self._read(self._index.cuts[cut]) for cut in sorted(cuts - stated))
                stated |= cuts
                yield line
            elif len(step) == 2:
                yield json_line({"rule": "link", "clusters": step})
            else:
                yield json_line({"rule": "vertex", "vertex": step[0]})

    def _stated(self, rows: Rows, cuts: Longs) -> Longs:
        """The numbers of these rows. A new one gets its line."""
        keys = restating.cut_keys(rows, self._hashes)[cuts].tolist()
        for row, key in zip(cuts.tolist(), keys, strict=True):
            if key not in self._numbers:
                self._numbers[key] = len(self._index.cuts)
                self._index.cuts.append(self._write(restating.cut_line(rows, row, self._numbers[key])))
        return np.array([self._numbers[key] for key in keys], np.int64)

    def _node(self, decisions: Decisions) -> _Node:
        return self._index.nodes.setdefault("".join(str(int(taken)) for _, taken in decisions), _Node())

    def _add_round(self, decisions: Decisions, line: str, bound: int, rules_out: bool) -> None:
        self._node(decisions).rounds.append(_Round(offset=self._write(line), bound=bound, rules_out=rules_out))

    def _write(self, line: str) -> int:
        try:
            with self._lock:
                offset = self._file.seek(0, 2)
                self._file.write(f"{line}\n".encode())
        except OSError as error:
            raise file_error(tempfile.gettempdir(), None, f"cannot keep the certificate: {error.strerror}") from error
        return offset

    def _read(self, offset: int) -> str:
        with self._lock:
            self._file.seek(offset)
            return self._file.readline().decode().rstrip()
