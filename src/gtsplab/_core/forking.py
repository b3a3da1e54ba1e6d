"""Make `fork` wait while another thread compiles or imports for us. The child would inherit that work half done."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from gtsplab._core.clock import loading_code

_BUSY = threading.RLock()


class _Compiling(event.Listener):
    def on_start(self, _: Any) -> None:
        _BUSY.acquire()

    def on_end(self, _: Any) -> None:
        _BUSY.release()


@contextmanager
def late_import() -> Iterator[None]:
    """Put around an import that a worker thread may make. It also keeps two threads from importing at once."""
    with _BUSY, loading_code():
        yield


event.register("numba:compiler_lock", _Compiling())
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_BUSY.acquire, after_in_parent=_BUSY.release, after_in_child=_BUSY.release)
