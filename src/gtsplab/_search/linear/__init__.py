"""Linear programming: HiGHS, minimum cuts for separation, and exact arithmetic for bounds."""
