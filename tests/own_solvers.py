"""Small solvers of a user's, for SQUARE, written into the current folder."""

import sys
from itertools import count
from pathlib import Path

from helpers import SQUARE

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.running.runner import run_batch

PROGRAM = "program.py"
_NUMBERS = count()
_COMMON = """
import subprocess, sys, time
POOR, BEST = [0, 2, 1, 3], [0, 1, 2, 3]
def spin(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end: pass
def spin_in_a_child(seconds):
    subprocess.run([sys.executable, "-c", f"import time\\nwhile time.process_time() < {seconds}: 'spin'"])
def give(tour):
    with open(sys.argv[2], "w") as file: print(*(vertex + 1 for vertex in tour), file=file)
"""


def as_command(steps, on_loading=""):
    """`steps` are Python statements, in which `give(tour)` reports a tour."""
    Path(PROGRAM).write_text(f"{_COMMON}\n{on_loading}\nopen(sys.argv[1]).read()\n{steps}\n")
    return {"command": [sys.executable, PROGRAM, "{instance}", "{tour}"]}


def as_function(steps, on_loading=""):
    module = f"solver{next(_NUMBERS)}"
    body = steps.replace("give(", "yield (")
    Path(f"{module}.py").write_text(f"{_COMMON}\n{on_loading}\ndef solve(instance):\n    {body}\n")
    return {"entry_point": f"{module}:solve"}


def planned(variant, comparison=None, **keys):
    Path("square.gtsp").write_text(SQUARE)
    comparisons = {"mine": {"files": ["square.gtsp"], **(comparison or {})}}
    return Plan.from_files([], {"seeds": 1, "comparisons": comparisons, "variants": {"own": variant | keys}})


def one_run(variant, comparison=None, **keys):
    plan = planned(variant, comparison, **keys)
    (batch,) = plan.batches.values()
    (record,) = run_batch(batch, plan.config.storage)
    return record
