"""Where compiled kernels are kept between runs."""

import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs


@cache
def cache_folder() -> Path:
    chosen = os.environ.get("GTSPLAB_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen or platformdirs.user_cache_dir("gtsplab")) / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return _temporary_cache()
    return root


def _temporary_cache() -> Path:
    """For a read-only home. The cache holds machine code, so only a folder that is ours alone is reused."""
    if hasattr(os, "getuid"):
        root = Path(tempfile.gettempdir()) / f"gtsplab-kernels-{os.getuid()}"
        root.mkdir(mode=0o700, exist_ok=True)
        status = root.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            return root
    return Path(tempfile.mkdtemp(prefix="gtsplab-kernels-"))
