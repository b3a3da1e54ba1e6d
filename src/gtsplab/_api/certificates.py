"""The writing of a certificate, and `verify`."""

import os
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from gtsplab import checker
from gtsplab._api.instances import Source, as_instance, refuse_idle_encoding
from gtsplab._core.derivation import CheapestCost, Derivation, Tolls, json_line
from gtsplab._core.errors import CertificateError, GtspError, InputError, file_error
from gtsplab._core.files import FilePath, require_no_input, require_text_ending, require_writable, write_lines
from gtsplab._model.instance import Instance, costs_of, file_of, kind_name
from gtsplab._search.compiled.prepare import prepare
from gtsplab._solving.request import Call
from gtsplab._solving.route import CYCLE
from gtsplab._solving.support import require_plain

_MOST_ENUMERATED = 3  # Clusters. The checker needs no help with so few.


class Certificate:
    """It refuses at once what it could not write later. Carry out its `call`, which records the reasoning."""

    def __init__(self, call: Call, path: FilePath) -> None:
        instance = call.kind.given
        _require_checkable(instance)
        if call.kind.route != CYCLE:
            raise InputError("a certificate is for a closed tour with no fixed start or end")
        if call.reduction:
            raise InputError("a certificate is for the whole instance; solve it without reduction")
        _require_path(path)
        require_writable(path)
        require_no_input(path, file_of(instance))
        require_text_ending(path, "a certificate is written as JSON lines, such as .jsonl.gz", (".json", ".jsonl"))
        prepared = prepare(instance)
        if not prepared.units.exact or instance.m * prepared.units.largest > checker.GREATEST_COST:
            raise InputError("these costs are too large for a certificate; divide them, or forbid the dearest edges")
        self._path = path
        self._directed = not instance.symmetric
        self._clusters = [part.tolist() for part in np.split(prepared.original + 1, prepared.problem.start[1:-1])]
        cheapest = CheapestCost(int(prepared.units.lowest), instance.m, instance.n, instance.symmetric)
        self._derivations: list[Derivation] = [cheapest]
        self.call = replace(call, derivations=self._derivations)

    def write(self, lower_bound: float | None, tour: Iterable[int] | None) -> None:
        bound = self._derivations[0].tolls.total if lower_bound is None else int(lower_bound)
        tolls, lines = self._derived(bound)
        claim = {
            "format": "gtsplab-certificate",
            "version": 1,
            "lower_bound": bound,
            "tour": None if tour is None else [int(vertex) + 1 for vertex in tour],
            "clusters": self._clusters,
            "directed": self._directed,
            "tolls_for_leaving": tolls.for_leaving,
            "tolls_for_entering": tolls.for_entering,
            "unit": tolls.unit,
        }
        write_lines(self._path, chain([json_line(claim)], lines, [json_line({"rule": "end"})]))

    def _derived(self, bound: int) -> tuple[Tolls, Iterable[str]]:
        if len(self._clusters) <= _MOST_ENUMERATED:
            return self._derivations[0].tolls, []
        for derivation in self._derivations:
            if (lines := derivation.lines(bound)) is not None:
                return derivation.tolls, lines
        raise GtspError(f"nothing was recorded that proves the bound {bound}; please report this fault")


def _require_checkable(instance: Instance) -> None:
    require_plain(instance, "a certificate")
    if (kind := kind_name(instance)) != "plain":
        raise InputError(f"a certificate is for the plain problem, and not for {kind}")
    if instance.n > checker.MOST_VERTICES:
        raise InputError(f"a certificate is for up to {checker.MOST_VERTICES} vertices, and not {instance.n}")
    if not costs_of(instance).integral:
        raise InputError("a certificate needs costs that are whole numbers; scale them and round them first")


def _require_path(path: FilePath) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"certificate must be a file's path, not a {type(path).__name__}")


def verify(instance: Source, certificate: FilePath, *, encoding: str | None = None) -> checker.Verdict:
    """Check a certificate that `solve` or `bound` has written. No solver takes part.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes. The checker reads plain TSPLIB by itself.
        certificate: its path.
        encoding: that of the instance's file, as in `read`.

    Returns:
        A `Verdict`, with what is proved.

    Raises:
        CertificateError: if the certificate is damaged, or a step of it fails. The message names the first.
        InputError: for bad input.
    """
    refuse_idle_encoding(instance, encoding)
    return verified(read_by_checker(instance) or for_checker(as_instance(instance, encoding)), certificate)


def read_by_checker(source: Source) -> checker.Instance | None:
    """None unless it is a file of plain TSPLIB."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):
        return None
    try:
        return checker.read_instance(source)
    except checker.UnreadableError:
        return None


def for_checker(instance: Instance) -> checker.Instance:
    _require_checkable(instance)
    return checker.Instance(instance.matrix(), [[vertex + 1 for vertex in cluster] for cluster in instance.clusters])


def verified(instance: checker.Instance, certificate: FilePath) -> checker.Verdict:
    _require_path(certificate)
    if not os.path.isfile(certificate):
        raise file_error(certificate, None, "there is no such file")
    try:
        return checker.verify(instance, certificate)
    except checker.UnreadableError as error:
        raise InputError(f"no certificate fits this instance: {error}") from None
    except checker.InvalidError as error:
        raise CertificateError(f"{certificate}: {error}") from None
