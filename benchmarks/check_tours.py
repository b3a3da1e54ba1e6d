"""Check every tour under reports/tours, with nothing but Python's standard library.

It shares no code with gtsplab. It reads each instance's file itself, works out its fingerprint, checks that the tour
is allowed, adds up its cost, and compares all that with reports/tours/index.csv.
`snakemake --cores 1 check_tours` fetches the instances and then runs it.
"""

import argparse
import csv
import gzip
import hashlib
import math
import re
import sys
from itertools import pairwise
from pathlib import Path
from struct import pack

CLOSED_WAY = 99999999  # In an arc routing file.
MOST_POINTS_HASHED_BY_COSTS = 2000


class Mismatch(Exception):
    """The tour, or its instance, is not what the index says."""


def require(condition, complaint):
    if not condition:
        raise Mismatch(complaint)


def text_of(path):
    content = path.read_bytes()
    return (gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content).decode("latin-1")


def doubles(values):
    return pack(f"<{len(values)}d", *values)


def short_hash(parts):
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:32]


def tsplib_fields(text):
    """The words after each keyword."""
    fields, words = {}, []
    for line in text.splitlines():
        if keyword := re.match(r"\s*([A-Za-z_]+)\s*:?(.*)", line):
            words, line = fields.setdefault(keyword[1].upper(), []), keyword[2]
        words += line.split()
    return fields


def rows_ended_by_minus_one(words):
    rows = [[]]
    for number in map(int, words):
        if number == -1:
            rows.append([])
        else:
            rows[-1].append(number - 1)
    return [row for row in rows if row]


class ClusteredInstance:
    """A file in TSPLIB's format, with points in the plane or with a full matrix. Vertices count from 0 here."""

    def __init__(self, text):
        fields = tsplib_fields(text)
        self.size, self.metric = int(fields["DIMENSION"][0]), fields["EDGE_WEIGHT_TYPE"][0]
        require(self.metric in ("EUC_2D", "CEIL_2D", "EXPLICIT"), f"this script cannot read {self.metric}")
        require("FIXED_EDGES_SECTION" not in fields, "this script cannot read fixed edges")
        require(not any(map(float, fields.get("NODE_WEIGHT_SECTION", []))), "this script cannot read vertex weights")
        numbers = list(map(float, fields.get("NODE_COORD_SECTION", [])))
        self.points = list(zip(numbers[1::3], numbers[2::3], strict=True))
        # The published values for PCGTSP are for costs that are rounded half to even, as `round` does.
        self.weights = [round(float(word)) for word in fields.get("EDGE_WEIGHT_SECTION", [])][-(self.size**2) :]
        listed = fields.get("GTSP_SET_SECTION") or fields.get("NODE_GROUP_SECTION")
        clusters = [row[1:] for row in rows_ended_by_minus_one(listed)] if listed else [[v] for v in range(self.size)]
        # A cluster goes by its lowest vertex.
        self.cluster_of = {vertex: lowest for members in clusters for lowest in [min(members)] for vertex in members}
        self.clusters = set(self.cluster_of.values())
        self.precedences = self._marked_precedences()
        for before, *later in rows_ended_by_minus_one(fields.get("GTSP_SET_ORDERING", [])):
            self.precedences |= {(min(clusters[before]), min(clusters[after])) for after in later}
        if "START_GROUP_SECTION" in fields:
            first = min(clusters[int(fields["START_GROUP_SECTION"][0]) - 1])
            self.precedences |= {(first, other) for other in self.clusters - {first}}
        self.is_path = fields["TYPE"][0] == "SOP"

    def _marked_precedences(self):
        """-1 in row i and column j puts j's cluster before i's."""
        marks = (divmod(index, self.size) for index, weight in enumerate(self.weights) if weight == -1)
        pairs = {(self.cluster_of[column], self.cluster_of[row]) for row, column in marks}
        return {(before, after) for before, after in pairs if before != after}

    def cost(self, tail, head):
        if tail == head or (self.is_path and (tail, head) == (self.size - 1, 0)):
            return 0
        if self.metric == "EXPLICIT":
            weight = self.weights[tail * self.size + head]
            return math.inf if weight == -1 else weight
        across, up = (one - other for one, other in zip(self.points[tail], self.points[head], strict=True))
        distance = math.sqrt(across * across + up * up)
        return math.ceil(distance) if self.metric == "CEIL_2D" else math.floor(distance + 0.5)

    def fingerprint(self):
        vertices = range(self.size)
        parts = [pack(f"<{self.size}q", *(self.cluster_of[vertex] for vertex in vertices))]
        if self.precedences:
            direct = [
                [before, after]
                for before, after in sorted(self.precedences)
                if not any({(before, between), (between, after)} <= self.precedences for between in self.clusters)
            ]
            parts.append(repr(direct).encode())
        if len(self.points) > MOST_POINTS_HASHED_BY_COSTS:
            return short_hash([*parts, *map(doubles, self.points), self.metric.encode()])
        return short_hash([*parts, *(doubles([self.cost(tail, head) for head in vertices]) for tail in vertices)])

    def checked_cost(self, text):
        (tour,) = rows_ended_by_minus_one(tsplib_fields(text)["TOUR_SECTION"])
        order = [self.cluster_of.get(vertex, -1) for vertex in tour]
        require(sorted(order) == sorted(self.clusters), "the tour does not visit each cluster once")
        position = {cluster: index for index, cluster in enumerate(order)}
        require(all(position[before] < position[after] for before, after in self.precedences), "a precedence is broken")
        return sum(self.cost(tail, head) for tail, head in pairwise([*tour, tour[0]]))


class Network:
    """A file of Corberán, Plana and Sanchis. A link is (tail, head, cost, cost backwards, whether it is required)."""

    def __init__(self, text):
        self.links = []
        for part, required in zip(text.partition("LISTA_ARISTAS_NOREQ")[::2], (True, False), strict=True):
            for found in re.findall(r"\(\s*(\d+)\s*,\s*(\d+)\s*\)\s*coste\s+(\d+)\s+(\d+)", part):
                tail, head, *costs = map(int, found)
                self.links.append((tail, head, *(math.inf if cost == CLOSED_WAY else cost for cost in costs), required))
        self.places = list(dict.fromkeys(place for link in self.links for place in link[:2]))

    def fingerprint(self):
        number = {place: index for index, place in enumerate(self.places)}
        served = {place for link in self.links if link[4] for place in link[:2]}
        tables = (
            [number[place] for link in self.links for place in link[:2]],
            [cost for link in self.links for cost in link[2:4]],
            [link[4] for link in self.links],
            [number[place] for place in self.places if place not in served],
        )
        return short_hash(map(doubles, tables))

    def checked_cost(self, text):
        steps = [(int(row["from"]), int(row["to"]), int(row["link"])) for row in csv.DictReader(text.splitlines())]
        require(all(one[1] == other[0] for one, other in pairwise(steps + steps[:1])), "the walk is not closed")
        required = {index for index, link in enumerate(self.links) if link[4]}
        require(required <= {step[2] for step in steps}, "the walk leaves out a required link")
        require(set(self.places) == {step[0] for step in steps}, "the walk leaves out a vertex")
        total = 0
        for here, there, index in steps:
            require(0 <= index < len(self.links), f"there is no link {index}")
            tail, head, forwards, backwards, _ = self.links[index]
            require((here, there) in ((tail, head), (head, tail)), f"link {index} does not join {here} and {there}")
            total += forwards if (here, there) == (tail, head) else backwards
        return total


def instance_path(folders, file):
    """The workflow keeps what it has built in its folder itself, and what it has fetched under downloads/."""
    paths = [folder / name for folder in folders for name in (file, f"{file}.gz", f"downloads/{file}")]
    require(any(path.is_file() for path in paths), f"{file} is missing; `snakemake --cores 1 check_tours` fetches it")
    return next(path for path in paths if path.is_file())


def check(row, tours, folders):
    text = text_of(instance_path(folders, row["instance_file"]))
    instance = Network(text) if "LISTA_ARISTAS_REQ" in text else ClusteredInstance(text)
    fingerprint = instance.fingerprint()
    require(fingerprint == row["fingerprint"], f"the instance has another fingerprint, {fingerprint}")
    cost = instance.checked_cost(text_of(tours / row["tour_file"]))
    require(cost == int(row["measured"]), f"the tour costs {cost}, not {row['measured']}")
    require(cost < int(row["published"]), f"{cost} is not below the published {row['published']}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="*", default=[Path("instances")], help="that hold the instances")
    parser.add_argument("--tours", type=Path, default=Path(__file__).parents[1] / "reports/tours")
    arguments = parser.parse_args()
    rows, failures = list(csv.DictReader((arguments.tours / "index.csv").read_text().splitlines())), 0
    for row in rows:
        try:
            check(row, arguments.tours, arguments.folders)
        except (Mismatch, OSError) as error:
            failures += 1
            print(f"{row['instance']}: FAILED: {error}")
        except (ValueError, LookupError, EOFError) as error:
            failures += 1
            print(f"{row['instance']}: FAILED: a file is damaged ({error!r})")
        else:
            print(f"{row['instance']}: valid, {row['measured']} against the published {row['published']}")
    print(f"{len(rows) - failures} of {len(rows)} tours are confirmed")
    sys.exit(1 if failures or not rows else 0)


if __name__ == "__main__":
    main()
