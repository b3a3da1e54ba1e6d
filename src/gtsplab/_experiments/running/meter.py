"""What a process uses, with all that it has started."""

import time
from contextlib import suppress
from typing import NamedTuple, Self

import psutil

SAMPLE_SECONDS = 0.01  # Linux counts CPU time in steps of this length.
_LISTING_SECONDS = 0.2  # Between searches for new descendants, which read the status of every process.
_LONGEST_STEP = 0.1  # A longer gap between samples means that the machine was suspended, or far too busy.


class Usage(NamedTuple):
    own_cpu: float = 0
    descendants_cpu: float = 0
    asleep: float = 0  # Wall seconds in which no thread ran or waited for a core.
    peak_mb: float = 0


class Meter:
    """Use it in a `with` statement, which ends the descendants that it has seen."""

    def __init__(self, pid: int) -> None:
        self.usage = Usage()
        self._root = psutil.Process(pid)
        self._descendants: set[psutil.Process] = set()
        self._listed_at = time.monotonic()
        self._sampled_at = self._listed_at

    def sample(self) -> Usage:
        now = time.monotonic()
        step = min(now - self._sampled_at, _LONGEST_STEP)
        self._sampled_at = now
        is_asleep = self._is_asleep()
        if is_asleep or now - self._listed_at > _LISTING_SECONDS:  # A sleeper may be waiting for a new child.
            self._list_descendants()
            is_asleep = is_asleep and self._is_asleep()
        own_cpu = 0.0
        descendants_cpu = 0.0
        megabytes = 0.0
        # Parents first: a child that is reaped meanwhile is then missed once, and never counted twice.
        for process in (self._root, *sorted(self._descendants, key=psutil.Process.create_time)):
            with suppress(psutil.Error):
                times = process.cpu_times()
                if process is self._root:
                    own_cpu = times.user + times.system
                else:
                    descendants_cpu += times.user + times.system
                descendants_cpu += times.children_user + times.children_system
                megabytes += process.memory_info().rss / 2**20
        sampled = Usage(own_cpu, descendants_cpu, self.usage.asleep + (step if is_asleep else 0), megabytes)
        self.usage = Usage(*map(max, self.usage, sampled))
        return self.usage

    def forget_peak(self) -> None:
        self.usage = self.usage._replace(peak_mb=0)

    def _list_descendants(self) -> None:
        """One whose parent has ended is no longer found, so it is remembered."""
        self._listed_at = time.monotonic()
        self._descendants = set(filter(psutil.Process.is_running, self._descendants))
        with suppress(psutil.Error):
            self._descendants.update(self._root.children(recursive=True))

    def _is_asleep(self) -> bool:
        """Only Linux shows the state of each thread."""
        return psutil.LINUX and _sleeps(self._root) and not any(map(_is_awake, self._descendants))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._descendants:
            with suppress(psutil.Error):
                process.kill()


def _sleeps(process: psutil.Process) -> bool:
    try:
        return process.status() == psutil.STATUS_SLEEPING and all(
            psutil.Process(thread.id).status() == psutil.STATUS_SLEEPING for thread in process.threads()
        )
    except psutil.Error:
        return False


def _is_awake(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE and not _sleeps(process)
    except psutil.Error:
        return False
