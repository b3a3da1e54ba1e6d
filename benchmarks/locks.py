"""Let several scripts share files. It needs nothing of gtsplab, so it also serves beside an earlier release."""

import fcntl
from contextlib import contextmanager


@contextmanager
def lock_beside(path):
    """Keep other scripts from changing a file that they share."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path.with_name(".records.lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
