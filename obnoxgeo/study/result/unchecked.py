"""What a place on OpenStreetMap data, or on bare ground, has not been checked for."""

import re

from ..loading import LoadedStudy


def not_checked(loaded: LoadedStudy) -> list[str]:
    """A map full of rules looks complete. A study of a point on a line makes no such claim."""
    study, osm = loaded.study, loaded.built.described.from_osm
    if not (study.land and (osm or (study.land.footprint and study.land not in loaded.layers))):
        return []
    rules = " ".join(loaded.titles[each] for each in (*study.exclude, *study.within))
    checked = {
        "slope": any(each.slope_above is not None for each in study.exclude),
        "flooding": re.search("flood", rules, re.IGNORECASE),
        "soil and groundwater": re.search("soil|groundwater|aquifer", rules, re.IGNORECASE),
        "ownership and present use": False,
        "planning law": False,
        "how many people live nearby": study.people,
        "whether the roads can take lorries": False,
        "whatever OpenStreetMap lacks"
        if osm
        else "buildings and water, unless a layer has them": False,
    }
    return [name for name, done in checked.items() if not done]


def in_words(loaded: LoadedStudy) -> list[str]:
    """One sentence, or none."""
    return [f"Not checked: {'; '.join(names)}."] if (names := not_checked(loaded)) else []
