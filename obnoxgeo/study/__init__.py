"""The one pipeline: settings and geometry arrays in, a result with its diagnostics out.

Nothing here needs pandas, geopandas or GDAL, so QGIS runs the same code as the command line.
"""
