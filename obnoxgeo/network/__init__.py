"""From lines on the Earth to a graph: lengths, junctions, snapping and zones."""
