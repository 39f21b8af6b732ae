"""The algorithms, one a file, on plain arrays.

All of them maximise ``g(P) = min_i w_i · d(P, v_i)``. They work with ``r = 1/w``, so that a vertex
with no site is simply ``r = 0``, and they think in levels: at level ``y``, site i forbids the ball
of radius ``y·r_i`` round it, and the optimum is the highest level that leaves a point free. Seen
from a point at distance ``d``, a site is the line ``y·r − d``: how far its ball reaches past that
point. This is the paper's line ``y = w·(d + z)`` solved for ``z``.

Section and theorem numbers refer to Burkard, Dollani, Lin and Rote, *The obnoxious center problem
on a tree*, SIAM J. Discrete Math. 14 (2001).
"""
