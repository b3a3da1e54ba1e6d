"""The key `seeds`: a count, a range such as 6-10, or a list of seeds and ranges."""

import re
from collections.abc import Iterable
from typing import Annotated

from pydantic import PlainValidator

from gtsplab._core.errors import shorten

_MOST = 100_000
_SEED_OR_RANGE = re.compile(r"(\d{1,9})(?: *(?:-|\.\.|:|to|\N{EN DASH}) *(\d{1,9}))?")


def _checked(value: object) -> int | tuple[int, ...]:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if str(value).lstrip("-").isdecimal():
        if not 1 <= int(str(value)) <= _MOST:
            raise ValueError(f"input should be greater than 0 and at most {_MOST}, not {shorten(value)}")
        return int(str(value))
    seeds: set[int] = set()
    for item in value if isinstance(value, list | tuple) and value else str(value).split(","):
        match = _SEED_OR_RANGE.fullmatch(str(item).strip())
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise ValueError(f"give a count, a range such as 6-10, or a list such as [1, 4, 9], not {shorten(item)}")
        if len(seeds) + len(span) > _MOST:
            raise ValueError(f"there are at most {_MOST} seeds")
        seeds.update(span)
    return tuple(sorted(seeds))


Seeds = Annotated[int | tuple[int, ...], PlainValidator(_checked)]


def is_count(seeds: Seeds) -> bool:
    return isinstance(seeds, int)


def common_seeds(choices: Iterable[Seeds]) -> tuple[int, ...]:
    """A count stands for the seeds from 1 up to it."""
    sets = [set(range(1, choice + 1) if isinstance(choice, int) else choice) for choice in choices]
    return tuple(sorted(set.intersection(*sets)))
