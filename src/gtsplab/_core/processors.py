"""The processors that kernels are compiled for, when they are to run on other machines than this one."""

from typing import NamedTuple


class Processor(NamedTuple):
    """In LLVM's words, as numba takes them."""

    name: str
    features: str

    def runs_code_for(self, other: "Processor") -> bool:
        return set(other.features.split(",")) <= {"", *self.features.split(",")}


# The quickest first. Most x86 processors made since 2015 run the first, which is as fast as their own code.
PORTABLE = (
    Processor(
        "x86-64-v3",
        "+avx,+avx2,+bmi,+bmi2,+cx16,+f16c,+fma,+lzcnt,+movbe,+popcnt,+sahf,+sse3,+sse4.1,+sse4.2,+ssse3,+xsave",
    ),
    Processor("generic", ""),
)


def portable_for(processor: Processor) -> list[Processor]:
    return [other for other in PORTABLE if processor.runs_code_for(other)]
