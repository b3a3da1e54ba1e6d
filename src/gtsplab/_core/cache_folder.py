"""Where compiled kernels are kept between runs."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs


def cache_folders() -> Iterator[Path]:
    """The user's own, which may be read-only or missing, and then a temporary one."""
    chosen = os.environ.get("GTSPLAB_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    with suppress(RuntimeError):  # There is no home folder.
        yield Path(chosen or platformdirs.user_cache_dir("gtsplab")).expanduser() / "kernels"
    with suppress(OSError):  # Nothing is writable.
        yield _temporary_cache()


def _temporary_cache() -> Path:
    """The cache holds machine code, so only a folder that is ours alone is reused."""
    if hasattr(os, "getuid"):
        root = Path(tempfile.gettempdir()) / f"gtsplab-kernels-{os.getuid()}"
        root.mkdir(mode=0o700, exist_ok=True)
        status = root.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            return root
    return _own_temporary_folder()


@cache
def _own_temporary_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="gtsplab-kernels-"))
