"""The checker must be able to fail: whatever it accepts is compared with brute force."""

import ast
import copy
import gzip
import itertools
import json
import math
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, SQUARE, brute_force, length, matrix_of, random_instance, saved

import gtsplab
from gtsplab import checker

EXAMPLE = ROOT / "docs/examples/prism.gtsp", ROOT / "docs/examples/prism.jsonl"
ALONE = {"heuristic_start": False}


def lines_in(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def verdict_on(instance, lines, folder):
    """None if the certificate is rejected."""
    path = saved(folder, "\n".join(map(json.dumps, lines)), "changed.jsonl")
    try:
        return gtsplab.verify(instance, path)
    except gtsplab.CertificateError:
        return None


def certificate_of(instance, folder):
    gtsplab.solve(instance, "exact", parameters=ALONE, certificate=folder / "good.jsonl")
    return lines_in(folder / "good.jsonl")


def with_matrix(instance, matrix):
    return gtsplab.Instance.from_matrix(matrix, instance.cluster_of)


def test_the_example_of_version_1_is_verified_by_the_file_alone(tmp_path):
    alone = shutil.copy(checker.__file__, tmp_path)
    done = subprocess.run([sys.executable, "-I", alone, *EXAMPLE], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (
        0,
        f"verified: the optimum is {brute_force(gtsplab.read(EXAMPLE[0])):g}\n",
    )


def test_line_endings_and_blank_lines_change_nothing(tmp_path):
    instance = saved(tmp_path, EXAMPLE[0].read_bytes().replace(b"\n", b"\r"))
    certificate = saved(tmp_path, EXAMPLE[1].read_bytes().replace(b"\n", b"\r\n \r\n"), "proof")
    assert checker.verify(checker.read_instance(instance), certificate) == (42, 42)


def test_it_imports_only_numpy_and_never_asserts():
    parts = list(ast.walk(ast.parse((ROOT / "src/gtsplab/checker.py").read_text())))
    modules = {part.module for part in parts if isinstance(part, ast.ImportFrom)}
    modules |= {name.name for part in parts if isinstance(part, ast.Import) for name in part.names}
    assert {module.partition(".")[0] for module in modules} - sys.stdlib_module_names == {"numpy"}
    assert not any(isinstance(part, ast.Assert) for part in parts)


def test_the_exit_status_tells_a_failed_step_from_an_unusable_instance(tmp_path, capsys):
    assert checker.main([str(saved(tmp_path, SQUARE)), str(EXAMPLE[1])]) == 1
    assert "line 1 fails: the certificate is for an instance with other clusters" in capsys.readouterr().err
    assert checker.main([str(tmp_path / "none.gtsp"), str(EXAMPLE[1])]) == 2


# Reading.


@pytest.mark.parametrize("metric", checker.DISTANCES)
def test_costs_from_points_are_those_of_gtsplab(metric, tmp_path):
    points = np.random.default_rng(0).uniform(-80, 80, (40, 3 if "3D" in metric else 2)).round(2)
    instance = gtsplab.Instance.from_coordinates(points, np.arange(40) % 7, metric=metric)
    gtsplab.write(instance, tmp_path / "points.gtsp.gz")
    costs, clusters = checker.read_instance(tmp_path / "points.gtsp.gz")
    np.fill_diagonal(costs, 0)
    assert np.array_equal(costs, matrix_of(instance))
    assert clusters == [[vertex + 1 for vertex in cluster] for cluster in instance.clusters]


@pytest.mark.parametrize("form", checker.TRIANGLES)
def test_triangles_are_those_of_gtsplab(form, tmp_path):
    weights = " ".join(map(str, range(1, 16 if "DIAG" in form else 11)))
    header = f"TYPE: TSP\nDIMENSION: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION"
    path = saved(tmp_path, f"{header}\n{weights}\n")
    costs = checker.read_instance(path).costs
    np.fill_diagonal(costs, 0)
    assert np.array_equal(costs, matrix_of(gtsplab.read(path)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("EOF", "GTSP_SET_ORDERING\n1 2 -1"),
        ("EOF", "FIXED_EDGES_SECTION\n1 3\n-1"),
        ("TYPE : GTSP", "TYPE : SOP"),
        ("TYPE : GTSP", "TYPE : GTSP\nSCALE : 10"),
        ("TYPE : GTSP", "TYPE : GTSP\nCOMMENT : gtsplab format 2: something new"),
        ("TYPE : GTSP", "TYPE : GTSP\nDIMENSION : 5"),
        ("EUC_2D", "EUCLIDEAN"),
        ("2 2 -1", "2 2 3 -1"),
        ("2 2 -1", "2 2.5 -1"),
        ("GTSP_SETS : 4", "GTSP_SETS : 5"),
        ("DIMENSION : 6", "DIMENSION : 6000000"),
        ("1 0 0\n2 30 0", "2 30 0\n1 0 0"),
        ("6 -50 0", "6 -50"),
        ("6 -50 0", "6 -50 1e999"),
        ("GTSP_SET_SECTION", "EDGE_WEIGHT_SECTION\n1 2 3\nGTSP_SET_SECTION"),
        ("GTSP_SET_SECTION", "EOF"),
    ],
)
def test_what_might_change_the_problem_is_not_read(old, new, tmp_path):
    with pytest.raises(checker.UnreadableError):
        checker.read_instance(saved(tmp_path, SQUARE.replace(old, new)))


# The rules, each against every tour.


class AllTours:
    def __init__(self, seed, directed):
        self.rng = rng = np.random.default_rng(seed)
        cluster_of = np.array([0, 0, 1, 1, 2, 3, 4, 4, 5, 6, 7])
        self.graph = checker.Graph(11, 8, cluster_of, directed)
        allowed = cluster_of[:, None] != cluster_of
        allowed = allowed if directed else np.triu(allowed)
        self.edges = checker.Edges(11, *np.nonzero(allowed), rng.integers(30, size=allowed.sum()) ** 2)
        numbers = np.cumsum(allowed).reshape(11, 11) - 1
        numbers = np.where(allowed, numbers, numbers.T)
        choices = itertools.product(*(np.flatnonzero(cluster_of == cluster) for cluster in range(8)))
        orders = [(0, *rest) for rest in itertools.permutations(range(1, 8))]
        self.vertices = np.array(list(choices))[:, orders].reshape(-1, 8)
        self.steps = numbers[self.vertices, np.roll(self.vertices, -1, axis=1)]

    def some(self, count, share):
        return np.flatnonzero(self.rng.random(count) < share).tolist()

    def any_subtour(self):
        missed = self.graph.cluster_of == self.rng.integers(8)
        return {"set": [v for v in self.some(11, 0.4) if not missed[v]], "home": int(self.rng.integers(8))}

    def any_cut(self):
        if self.rng.random() < 0.3:
            return {"rule": "subtour", **self.any_subtour()}
        subtours = [self.any_subtour() for _ in range(self.rng.integers(4))]
        return {"rule": "parity", "subtours": subtours, "handle": self.some(11, 0.4), "clusters": self.some(8, 0.5)}

    def slacks(self, inequality):
        on_edges = np.zeros(len(self.edges.costs))
        np.add.at(on_edges, *inequality.edge_terms(self.edges))
        on_vertices = np.bincount(inequality.vertices, inequality.on_vertices, 11)
        assert max(on_edges.max(), np.abs(on_vertices).max()) <= inequality.largest
        return inequality.limit - inequality.sign * (on_edges[self.steps] + on_vertices[self.vertices]).sum(axis=1)


@pytest.fixture(params=[True, False], ids=["directed", "undirected"])
def tours(request):
    return AllTours(1, request.param)


def test_every_tour_obeys_every_cut_and_one_of_two_decisions(tours):
    least = []
    for line in (tours.any_cut() for _ in range(150)):
        least.append(tours.slacks(getattr(checker, line["rule"])(tours.graph, line)).min())
    assert min(least) == 0
    for line in ({"rule": "vertex", "vertex": 6}, {"rule": "link", "clusters": [1, 4]}):
        avoided, taken = (tours.slacks(decision) >= 0 for decision in checker.decisions(tours.graph, line))
        assert (avoided != taken).all()


def test_a_set_that_meets_every_cluster_is_no_subtour(tours):
    with pytest.raises(checker.InvalidError, match="miss some cluster"):
        checker.subtour(tours.graph, {"set": [0, 2, 4, 5, 6, 8, 9, 10], "home": 0})


def test_no_prices_kill_an_edge_of_a_cheap_tour(tours):
    rng, lengths, killed = tours.rng, tours.edges.costs[tours.steps].sum(axis=1), 0
    for _ in range(60):
        target = int(rng.choice(np.sort(lengths)[:10])) + 1
        proof = checker.Proof(tours.graph, tours.edges, target)
        for number in range(3):
            proof.apply(tours.any_cut() | {"cut": number})
        potentials = rng.integers(-10, 10, 22 if tours.graph.directed else 11).tolist()
        prices = {"potentials": potentials, "cuts": [0, 1, 2], "multipliers": rng.integers(9, size=3).tolist()}
        proof.apply({"rule": "prices", "bound": -(10**6), "bits": 2, "unused": [], **prices})
        ((_, edges, live),) = proof.open_cases
        left = set((11 * edges.tails + edges.heads)[live].tolist())
        assert left >= set((11 * tours.edges.tails + tours.edges.heads)[tours.steps[lengths < target]].ravel().tolist())
        killed += len(tours.edges.costs) - len(left)
    assert killed > 200


# Whole certificates.


def raised(lines, claim):
    """The same reasoning for a higher claim: as it is, and with the bounds that the claim needs."""
    first = lines[0] | {"lower_bound": claim, "tour": None}
    tolls = sum(first["tolls_for_leaving"] + first["tolls_for_entering"])
    old, new = (-((tolls - value) // first["unit"]) for value in (lines[0]["lower_bound"], claim))
    yield [first, *lines[1:]]
    yield [first, *(line | {"bound": new} if line.get("bound", -math.inf) >= old else line for line in lines[1:])]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["plane", "symmetric", "ties", "asymmetric", "negative", "forbidden"])
def test_no_value_above_the_optimum_is_ever_accepted(kind, tmp_path):
    for seed in range(50):
        instance = random_instance(seed, 2 + seed % 5, kind)
        if (optimum := brute_force(instance)) == math.inf:
            continue
        lines = certificate_of(instance, tmp_path)
        assert verdict_on(instance, lines, tmp_path) == (optimum, optimum)
        assert not any(verdict_on(instance, forged, tmp_path) for forged in raised(lines, int(optimum) + 1))
        # The same certificate, where some tour has become just cheaper than it claims.
        matrix = matrix_of(instance)
        rng = np.random.default_rng(seed)
        tour = rng.permutation([rng.choice(cluster) for cluster in instance.clusters])
        if length(matrix, tour) < math.inf:
            matrix[tour[0], tour[1]] -= length(matrix, tour) - optimum + 1
            if instance.symmetric:
                matrix[tour[1], tour[0]] = matrix[tour[0], tour[1]]
            assert not verdict_on(with_matrix(instance, matrix), [lines[0] | {"tour": None}, *lines[1:]], tmp_path)


def changes(value, rng):
    """Other values in place of one of a certificate's."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1, -value - 1, 2 * value + 70000, 2**59, 2**63, value + 0.5, True, None]
    if isinstance(value, dict):
        return [value | {key: other} for key in value for other in changes(value[key], rng)]
    if not isinstance(value, list):
        return ["parity", "subtour", "link", "vertex", "prices", "end", None]
    others = [[], [*value, 0], [*value, *value], value[:-1], value[::-1], 3]
    for at in rng.permutation(len(value))[:2]:
        others += [[*value[:at], other, *value[at + 1 :]] for other in changes(value[at], rng)]
    return others


def changed_certificates(lines, rng):
    """Each field of the first line, and of the first and the last line of each rule; and lines lost or moved."""
    rules = [line.get("rule") for line in lines]
    for at in {*map(rules.index, rules), *(len(rules) - 1 - rules[::-1].index(rule) for rule in rules)}:
        before, after = lines[:at], lines[at + 1 :]
        yield from ([*before, other, *after] for other in changes(copy.deepcopy(lines[at]), rng))
        yield from (
            [*before, *after],
            [*before, lines[at], lines[at], *after],
            [*before, *after[:1], lines[at], *after[1:]],
        )


def has_cuts_and_branches(lines):
    rules = {line.get("rule") for line in lines}
    return {"subtour", "parity"} < rules and bool({"link", "vertex"} & rules)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["symmetric", "asymmetric"])
def test_whatever_is_accepted_after_a_change_is_true(kind, tmp_path):
    instances = (random_instance(seed, 8, kind) for seed in range(11, 99))
    instance = next(each for each in instances if has_cuts_and_branches(certificate_of(each, tmp_path)))
    matrix, optimum, rng = matrix_of(instance), brute_force(instance), np.random.default_rng(0)
    lines = certificate_of(instance, tmp_path)
    rejected = 0
    for start in (lines, *raised(lines, int(optimum) + 1)):
        for changed in changed_certificates(start, rng):
            verdict = verdict_on(instance, changed, tmp_path)
            rejected += verdict is None
            assert verdict is None or verdict.lower_bound <= optimum
            if verdict and verdict.cost is not None:
                tour = np.array(changed[0]["tour"]) - 1
                assert sorted(instance.cluster_of[tour]) == list(range(8))
                assert verdict.cost == length(matrix, tour)
    assert rejected > 500


def test_the_first_step_that_fails_is_named(tmp_path):
    lines = lines_in(EXAMPLE[1])
    lines[-2]["potentials"][0] -= 2 ** (lines[-2]["bits"] + 9)
    lines[-2]["bound"] += 1
    path = saved(tmp_path, "\n".join(map(json.dumps, lines)), "changed.jsonl")
    with pytest.raises(gtsplab.CertificateError, match=f"line {len(lines) - 1} fails: these prices give the bound"):
        gtsplab.verify(EXAMPLE[0], path)


def test_prices_that_would_overflow_are_refused(tmp_path):
    lines = lines_in(EXAMPLE[1])
    lines[-2]["multipliers"] = [2**60] * len(lines[-2]["multipliers"])
    path = saved(tmp_path, "\n".join(map(json.dumps, lines)), "changed.jsonl")
    with pytest.raises(gtsplab.CertificateError, match="too large for 64 bits"):
        gtsplab.verify(EXAMPLE[0], path)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: b"", "cut short"),
        (lambda text: text[: text.rindex(b'{"rule":"end"')], "cut short"),
        (lambda text: text + text, "after the end"),
        (lambda text: text.replace(b"parity", b"comb"), "no known rule"),
        (lambda text: text[:-30], "damaged"),
        (lambda text: gzip.compress(text)[:-20], "cannot read"),
        (lambda text: gzip.compress(text)[:40] + bytes(300), "cannot read"),
        (lambda text: text.replace(b'"version":1', b'"version":2'), "version is not 1"),
        (lambda text: SQUARE.encode(), "no certificate"),
        (lambda text: b"[" * 10**6, "no certificate"),
        (lambda text: b'{"n":' + b"9" * 10**6 + b"}", "no certificate"),
        (lambda text: b" " * checker.MOST_LINE_BYTES + text, "bytes or more"),
        (lambda text: text.replace(b"\n", b"\n" + b'{"rule":"vertex","vertex":0}\n' * 6000, 1), "decisions deep"),
    ],
)
def test_a_damaged_certificate_is_refused(damage, cause, tmp_path):
    with pytest.raises(gtsplab.CertificateError, match=cause):
        gtsplab.verify(EXAMPLE[0], saved(tmp_path, damage(EXAMPLE[1].read_bytes()), "damaged"))


def test_the_size_of_a_certificate_counts_as_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MOST_BYTES", 10**5)
    with pytest.raises(gtsplab.CertificateError, match="more than 100000 bytes"):
        gtsplab.verify(EXAMPLE[0], saved(tmp_path, gzip.compress(bytes(10**5 + 1)), "huge.gz"))


def test_blank_lines_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "MOST_LINES", 100)
    with pytest.raises(gtsplab.CertificateError, match="more than 100 lines"):
        gtsplab.verify(EXAMPLE[0], saved(tmp_path, EXAMPLE[1].read_bytes() + 100 * b"\n", "long"))
