import networkx as nx
import pytest

from obnoxgeo import solve_graph

from ..support import refused


def test_a_multigraph_keeps_its_labels():
    graph = nx.MultiGraph([("a", "b", "short", {"m": 2}), ("a", "b", "long", {"m": 10})])
    graph.nodes["a"]["w"] = 1
    found = solve_graph(graph, length="m", weight="w")
    assert (found.value, found.edge, found.offset) == (6, ("a", "b", "long"), 6)
    assert found.optima == ((("a", "b", "long"), 6),)


@pytest.mark.parametrize(("back", "solver", "value"), [(4, "path", 4), (8, "network", 6)])
def test_opposite_edges_are_one_street_only_if_they_are_as_long(back, solver, value):
    graph = nx.MultiDiGraph([(1, 2, {"length": 4}), (2, 1, {"length": back})])
    graph.nodes[1]["weight"] = 1
    found = solve_graph(graph)
    assert (found.solver, found.value) == (solver, value)


def test_errors_use_the_graphs_labels():
    graph = nx.Graph([("a", "b")])
    with refused(r"\('a', 'b'\) has None"):
        solve_graph(graph)
    graph.edges["a", "b"]["length"] = 1
    with refused("There is no site"):
        solve_graph(graph)
    graph.nodes["b"]["weight"] = -1
    with refused("'b' has -1"):
        solve_graph(graph)
