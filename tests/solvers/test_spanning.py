import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from obnoxgeo.solvers.dispatch import run
from obnoxgeo.solvers.names import TREES
from obnoxgeo.solvers.problem import validated
from obnoxgeo.solvers.spanning import spanning_tree

from .brute_force import BruteForce
from .instances import multigraphs


def extract(graph, kind):
    return spanning_tree(validated(*graph), kind, lambda: None)


def as_networkx(problem):
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(problem.n))
    graph.add_weighted_edges_from(zip(problem.u, problem.v, problem.length, strict=True))
    return graph


@pytest.mark.parametrize("kind", TREES)
@given(graph=multigraphs())
def test_is_a_forest_with_the_same_components(kind, graph):
    tree, whole = as_networkx(extract(graph, kind).problem), as_networkx(validated(*graph))
    assert nx.is_forest(tree)
    assert nx.number_connected_components(tree) == nx.number_connected_components(whole)


@given(multigraphs())
def test_mst_is_as_short_as_that_of_networkx(graph):
    expected = nx.minimum_spanning_tree(as_networkx(validated(*graph))).size("weight")
    assert extract(graph, "mst").problem.length.sum() == pytest.approx(expected)


@given(multigraphs())
def test_shortest_path_tree_keeps_the_distance_to_the_nearest_site(graph):
    whole = validated(*graph)
    sites = set(np.flatnonzero(whole.r).tolist())
    tree = extract(graph, "shortest-path").problem
    expected = nx.multi_source_dijkstra_path_length(as_networkx(whole), sites)
    assert nx.multi_source_dijkstra_path_length(as_networkx(tree), sites) == pytest.approx(expected)


@given(multigraphs())
def test_faithful_tree_has_the_optimum_of_the_network(graph):
    tree, truth = extract(graph, "faithful"), BruteForce(*graph)
    solver, found = run(tree.problem)
    assert solver != "network"
    assert tree.problem.length.sum() == pytest.approx(sum(graph[2]))
    assert found.value == pytest.approx(float(truth.value), rel=1e-9, abs=0)
    for k, offset in zip(found.edge, found.offset, strict=True):
        edge = tree.edge[k]
        assert float(truth.best[edge]) == pytest.approx(found.value, rel=1e-9, abs=0)
        # Adding the start rounds the offset, which a steep site magnifies.
        rounding = 1e-15 * graph[2][edge] * float(max(truth.sites.values()))
        there = truth.value_at(edge, min(tree.start[k] + offset, graph[2][edge]))
        assert float(there) == pytest.approx(found.value, rel=1e-9, abs=rounding)
