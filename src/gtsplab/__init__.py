"""Solvers for the generalized travelling salesman problem.

Build an `Instance`, or `read` one from a file, and pass it to `solve`. `toolkit` has parts for a solver of your own.

Every place is a *vertex*, and the places that can stand in for each other form a *cluster*. A *tour* visits one vertex
of each cluster. In Python it is a list of vertex indices, which count from 0.

The public interface is the names in `gtsplab.__all__` and `gtsplab.toolkit.__all__`, the commands, the solvers'
parameters and the config's keys. Everything else is private. For a type checker, `Metric`, `SolverName`,
`ReductionMethod`, `StopReason`, `Unreachable` and `OppositeRows` are the `Literal` types of those arguments.

Instances, results and errors can be pickled. `solve` works in threads, in process pools and after a fork.
"""

__version__ = "0.3.0"

from gtsplab import toolkit
from gtsplab._api.bound import Bound, bound
from gtsplab._api.certificates import verify
from gtsplab._api.instances import check, cluster, read, reduce, write
from gtsplab._api.result import Result
from gtsplab._api.solving import solve
from gtsplab._core.errors import CertificateError, GtspError, InfeasibleError, InputError
from gtsplab._model.costs import Metric
from gtsplab._model.instance import Instance, OppositeRows, Unreachable
from gtsplab._model.strokes import Stroke
from gtsplab._papers.reduction.methods import ReductionMethod
from gtsplab._search.run import StopReason
from gtsplab._solvers.registry import SolverName
from gtsplab._solving.incumbent import Improvement
from gtsplab._solving.reducing import Reduction
from gtsplab.checker import Verdict

__all__ = [
    "Bound",
    "CertificateError",
    "GtspError",
    "Improvement",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Metric",
    "OppositeRows",
    "Reduction",
    "ReductionMethod",
    "Result",
    "SolverName",
    "StopReason",
    "Stroke",
    "Unreachable",
    "Verdict",
    "bound",
    "check",
    "cluster",
    "read",
    "reduce",
    "solve",
    "toolkit",
    "verify",
    "write",
]
