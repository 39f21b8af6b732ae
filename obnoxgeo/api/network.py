"""A built network, as the public value that `build_network` returns."""

from dataclasses import dataclass

import networkx as nx
import shapely
from geopandas import GeoDataFrame

from ..errors import Notice
from ..journal import merged
from ..study.prepare.build import BuiltNetwork
from ..study.result.output_layer import OutputLayer
from ..wording import Spell, count, metres


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Lines that have been read and joined. `locate` and the like take it as their network.

    Examples
    --------
    >>> from obnoxgeo import build_network
    >>> build_network("sample_data/roads.shp")
    <Network roads.shp: 253 km in 144 edges>
    """

    _built: BuiltNetwork
    _spell: Spell

    @property
    def length(self) -> float:
        """The length in metres of the part that is in use, as a float.

        Examples
        --------
        >>> round(obnoxgeo.build_network("sample_data/roads.shp").length / 1000)
        253
        """
        return float(self._built.linework.graph.length.sum())

    @property
    def warnings(self) -> list[Notice]:
        """What reading and joining found, as a list of `Notice`.

        Examples
        --------
        >>> obnoxgeo.build_network("sample_data/roads.shp").warnings
        []
        """
        return [each.notice(self._spell) for each in merged(self._built.journal.findings)]

    def to_geodataframe(self) -> GeoDataFrame:
        """The edges in use. Each runs from one junction or loose end to the next.

        Returns
        -------
        GeoDataFrame
            Lines in the network's CRS, with ``from_node``, ``to_node`` and ``length_m``, the
            length on the ground.

        Examples
        --------
        >>> edges = obnoxgeo.build_network("sample_data/roads.shp").to_geodataframe()
        >>> len(edges), list(edges)
        (144, ['from_node', 'to_node', 'length_m', 'geometry'])
        """
        linework, graph, crs = self._built.linework, self._built.linework.graph, self._built.crs
        nodes = {"from_node": graph.u, "to_node": graph.v}
        edges = OutputLayer.of_stretches(linework, graph.start, graph.end, **nodes)
        edges = edges.credited(self._built.provenance.credit)
        return GeoDataFrame(edges.columns, geometry=edges.geometry(crs), crs=crs)

    def to_networkx(self) -> nx.MultiDiGraph:
        """The graph as osmnx would have it, with every edge both ways, as harm travels.

        Returns
        -------
        networkx.MultiDiGraph
            Nodes have ``x`` and ``y`` in the network's CRS, or in degrees if that is in feet, which
            osmnx would take for metres. Edges have a ``geometry`` from u to v, a ``length`` in
            metres, and as ``osmid`` their row in `to_geodataframe`. It has none of the lines' own
            fields, such as speeds or one-way streets.

        Examples
        --------
        A spanning tree by networkx, solved with a site at each of three nodes:

        >>> import networkx as nx
        >>> G = obnoxgeo.build_network("sample_data/roads.shp").to_networkx()
        >>> tree = nx.minimum_spanning_tree(G.to_undirected(), weight="length")
        >>> nx.set_node_attributes(tree, {0: 1.0, 40: 0.5, 80: 2.0}, "weight")
        >>> obnoxgeo.solve_graph(tree).solver
        'tree'
        """
        edges = self.to_geodataframe()
        if edges.crs.is_projected and edges.crs.axis_info[0].unit_conversion_factor != 1:
            edges = edges.to_crs(4326)
        graph = nx.MultiDiGraph(crs=edges.crs.to_string(), simplified=True)
        lines, u, v = edges.geometry.to_numpy(), edges.from_node.tolist(), edges.to_node.tolist()
        for nodes, end in ((u, 0), (v, -1)):
            places = shapely.get_coordinates(shapely.get_point(lines, end)).tolist()
            graph.add_nodes_from(
                (k, {"x": x, "y": y}) for k, (x, y) in zip(nodes, places, strict=True)
            )
        for k, (length, back) in enumerate(
            zip(edges.length_m, shapely.reverse(lines), strict=True)
        ):
            both = {"osmid": k, "length": length, "oneway": False}
            key = graph.add_edge(u[k], v[k], geometry=lines[k], reversed=False, **both)
            if u[k] != v[k]:
                graph.add_edge(v[k], u[k], key, geometry=back, reversed=True, **both)
        streets = nx.MultiGraph(zip(u, v, strict=True)).degree
        nx.set_node_attributes(graph, dict(streets), "street_count")
        return graph

    def __repr__(self) -> str:
        edges = count(len(self._built.linework.graph.u), "edge")
        return f"<Network {self._built.provenance.name}: {metres(self.length)} in {edges}>"
