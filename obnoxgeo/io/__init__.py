"""Files, data frames, graphs and OpenStreetMap, to and from the pipeline's arrays."""
