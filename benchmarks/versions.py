"""Run another commit's code in a process of its own. That process uses only what every release has."""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import lru_cache
from io import BytesIO
from pathlib import Path

from locks import lock_beside

import gtsplab

COPIES = Path("results/benchmarks/versions")
WARM_UP_SECONDS = 0.3


class Version:
    """A frozen copy of a commit, or the working tree for None. It answers through `script --serve`."""

    def __init__(self, commit, script=__file__):
        self.name = "working tree" if commit is None else _git("rev-parse", "--short", commit).decode().strip()
        source = Path("src") if commit is None else _copy_of(self.name)
        environment = os.environ | {"PYTHONPATH": str(source.resolve())}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([sys.executable, script, "--serve"], env=environment, **pipes)

    def ask(self, *request):
        print(json.dumps(request), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def _git(*arguments):
    return subprocess.check_output(["git", *arguments])


def _copy_of(commit):
    folder = COPIES / commit
    with lock_beside(folder):
        if not folder.exists():
            unfinished = tempfile.mkdtemp(dir=COPIES)
            with tarfile.open(fileobj=BytesIO(_git("archive", commit, "src"))) as archive:
                archive.extractall(unfinished, filter="data")
            os.rename(unfinished, folder)
    return folder / "src"


@lru_cache(maxsize=1)
def _warm_instance(path):
    instance = gtsplab.read(path)
    gtsplab.solve(instance, time_limit=WARM_UP_SECONDS)
    return instance


def _serve():
    """Solve each file that standard input names, with its options."""
    for line in sys.stdin:
        path, options = json.loads(line)
        result = gtsplab.solve(_warm_instance(path), **options)
        print(json.dumps([result.tour, result.cpu_seconds, result.seconds]), flush=True)


if __name__ == "__main__":
    _serve()
