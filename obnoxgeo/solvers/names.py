"""The solvers' names, apart from their code, so that listing them imports nothing."""

SOLVERS = ("path", "star", "extended-star", "unweighted-tree", "tree", "tree-offline", "network")
"""From the most special to the most general. "auto" takes the first that fits, speed permitting."""

TREES = ("mst", "shortest-path", "faithful")
