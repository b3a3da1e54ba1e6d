"""A cached property that holds no lock.

Up to Python 3.11, the standard one locks all objects of its class while it computes for one. Solves in two threads
would wait for each other, and the child of a `fork` made in that time would wait for ever.
"""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from functools import cached_property
else:

    def cached_property(function):
        made = functools.cached_property(function)
        made.lock = nullcontext()
        return made


__all__ = ["cached_property"]
