"""The ObnoxGeo plugin for QGIS.

`core` is the obnoxgeo package: a link in the repository, and a copy in the zip. Under that name it
cannot clash with an obnoxgeo that pip installed. Loading the plugin imports no numeric library.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin()
