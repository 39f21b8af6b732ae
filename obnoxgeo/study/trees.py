"""A spanning tree of the network as a line layer."""

import numpy as np

from ..errors import Notice, OptionError
from ..solvers.problem import Problem
from ..solvers.spanning import spanning_tree
from .build import Built
from .layer import Inputs
from .progress import Progress
from .scene import prepare
from .settings import Settings
from .table import Table


def tree_layer(
    built: Built, inputs: Inputs | None, settings: Settings, progress: Progress
) -> tuple[Table, list[Notice]]:
    """The tree that `locate` solves on with the same options. By default it is the faithful one,
    or the minimum spanning tree if there are no sites."""
    kind = settings.tree or ("mst" if inputs is None else "faithful")
    credits = {built.source.credit, inputs and inputs.sites.credit}
    if inputs is not None:
        scene = prepare(built, inputs, settings, progress)
        graph, problem, notices, allowed = scene.graph, scene.problem, scene.notices, scene.allowed
    elif kind == "mst":
        graph, notices, allowed = built.network.graph, list(built.notices), None
        anywhere = np.ones(len(graph.u), dtype=bool)
        problem = Problem(graph.u, graph.v, graph.length, np.zeros(graph.n), anywhere)
    else:
        raise OptionError(f"--tree {kind} depends on the sites. Give them, or use --tree mst.")
    progress.stage("Extracting the tree", 0.95)
    tree = spanning_tree(problem, kind, progress.tick, allowed)
    # The half of a cut edge may be empty, but a link between two vertices must stay.
    real = np.flatnonzero((tree.problem.length > 0) | (np.maximum(tree.problem.u, tree.problem.v) < graph.n))
    edge, start = tree.edge[real], tree.start[real]
    ends = graph.position(edge, start), graph.position(edge, start + tree.problem.length[real])
    table = Table.of_stretches(
        built.network,
        *ends,
        tree=np.full(len(real), kind, dtype=object),
        from_node=tree.problem.u[real].astype(np.int64),
        to_node=tree.problem.v[real].astype(np.int64),
    )
    return table.credited("; ".join(sorted(filter(None, credits)))), notices
