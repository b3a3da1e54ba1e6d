"""Branch-and-cut (after Fischetti, Salazar González and Toth, 1997) on HiGHS."""
