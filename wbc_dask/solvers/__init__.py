"""Numerical machinery: the LP kernel with its vectors and fall-backs, HiGHS, and the hitting set."""
