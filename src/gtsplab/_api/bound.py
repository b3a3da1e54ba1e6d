"""`bound`."""

from collections.abc import Hashable
from dataclasses import dataclass

from gtsplab._api.certificates import Certificate
from gtsplab._api.instances import Source, as_kind
from gtsplab._core.clock import Clock
from gtsplab._core.errors import InputError, proved_infeasible
from gtsplab._core.files import FilePath
from gtsplab._search.run import Run, StopReason
from gtsplab._solving.bounding import Bounding
from gtsplab._solving.request import Call, checked_call, checked_limits
from gtsplab._solving.route import WantedRoute
from gtsplab._solving.supervisor import supervise


@dataclass(frozen=True, kw_only=True)
class Bound:
    """What `bound` has proved.

    Attributes:
        lower_bound: no tour costs less.
        stop_reason: optimal if some tour costs just that; otherwise converged, time_limit or interrupted.
        seconds: wall time without compilation.
    """

    lower_bound: int | float
    stop_reason: StopReason
    seconds: float


def bound(
    instance: Source,
    *,
    time_limit: float | None = None,
    closed: bool = True,
    start: Hashable = None,
    end: Hashable = None,
    encoding: str | None = None,
    certificate: FilePath | None = None,
) -> Bound:
    """Prove that no tour costs less than some value. More time gives a higher one.

    Use it to learn how much a tour could still gain. On coordinates it needs no matrix.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        time_limit: wall seconds, as in `solve`. Without it, the work ends when the bound rises only slowly.
        closed: False for a path that does not return to its first vertex.
        start: where tours must begin, as in `solve`.
        end: where they must finish.
        encoding: that of the file, as in `read`.
        certificate: a file to write the proof to, for `verify`; as in `solve`.

    Raises:
        InputError: for bad input.
        InfeasibleError: if it is proved that every tour uses a forbidden edge.

    Examples:
        >>> instance = gtsplab.Instance.from_coordinates([(0, 0), (3, 0), (9, 9), (3, 4)], ["a", "b", "b", "c"])
        >>> gtsplab.bound(instance, time_limit=10).lower_bound
        12.0
    """
    clock = Clock()
    limits = checked_limits(time_limit=time_limit)
    kind = as_kind(instance, WantedRoute(closed, start, end), encoding)
    return prove_bound(checked_call(kind, limits), clock, certificate)


def prove_bound(call: Call, clock: Clock, path: FilePath | None = None) -> Bound:
    """`path` is that of a certificate."""
    certificate = None if path is None else Certificate(call, path)
    call = certificate.call if certificate else call
    run = Run(clock, call.limits.seed, call.limits.time_limit)
    run.derivations = call.derivations
    bounding = Bounding(call.kind, run)
    supervise(bounding.work, run, lambda: bounding.bound() is not None, lambda: call.pass_on_stop(run))
    if bounding.proves_infeasible():
        raise proved_infeasible()
    proof = bounding.search.proof()
    found = bounding.bound()
    values = []
    if proof.lower_bound is not None:
        values.append(proof.lower_bound)
    if found is not None and not proof.optimal:
        values.append(call.kind.stated_bound(found))
    if not values:
        raise InputError("the negative costs span too many digits for a bound to be proved")
    stop_reason: StopReason = "optimal" if proof.optimal else run.stop_reason or "converged"
    if certificate:
        certificate.write(max(values), bounding.incumbent.tour)
    return Bound(lower_bound=max(values), stop_reason=stop_reason, seconds=clock.wall())
