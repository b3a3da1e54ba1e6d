#!/usr/bin/env python3
"""The LKH that elkai holds, called as LKH's own executable is: lkh.py PARAMETER_FILE"""

import sys
import time
from pathlib import Path

from elkai._elkai import solve_problem

Path("startup.txt").write_text(f"{time.process_time()}\n")  # These CPU seconds are not charged.
tour = solve_problem(Path(sys.argv[1]).read_text(), "")
Path("final.tour").write_text("\n".join(["TOUR_SECTION", *map(str, tour), "-1", "EOF", ""]))
