"""Every warning, declared once. `Finding.of` fills in the words, and the manual lists them."""

SERIOUS = 0.1
"""From this stake up, a warning could change the answer."""

CATALOGUE: dict[str, tuple[float, str, str, str]] = {}
"""By code. Where a code has several causes, the key goes on with a colon."""

WHEN: dict[str, str] = {}
"""For the manual: what sets off the codes whose titles do not say it all."""

MEASURED = ("snap-lowers-value", "gap-lowers-value", "tree-misleads")
"""The codes whose stake is always measured."""


def _declare(
    key: str, stake: float, title: str, cause: str, remedy: str = "", when: str = ""
) -> None:
    """The `stake` is the share of the value at risk. The words are templates of `term` and of
    facts, which may ask for `:metres` or `:figure`. `Layer.about` gives `count` and `rows`, and
    `Outcome.warn` gives `where`."""
    CATALOGUE[key] = stake, title, cause, remedy
    if when:
        WHEN[key] = when


# fmt: off

# Of the location
_declare("unsuitable-line", 1.0, "The line may be one that cannot be built on",
    "Nobody may be able to build or deliver there: the data puts {lines}.",
    "To keep off such lines, use {term.candidates_where:{condition}}",
    when="The location is on a footpath, motorway, bridge or the like.")
_declare("outline-not-area", 1.0, "An outline may be meant as an area",
    "A closed line of {layer} goes round {where}.",
    "Only the line itself is kept at a distance. If it stands for an area, make it a polygon.",
    when="The location is inside a closed line of a zone or site, which may be meant as a polygon; "
    "or a coastline would put most lines in the sea; or an OpenStreetMap outline is "
    "incomplete. That is minor if it is over half its own size and 1 km from every location, "
    "and no relation that runs out of the data.")
_declare("beyond-download", 0.6, "Something beyond the downloaded area could matter",
    "The download ends {room:metres} from {where}. Beyond it, {threats}.",
    "To settle this, use {term.margin:{margin}}, or an extract that reaches as far.")
_declare("people-incomplete", 0.6, "The data on people does not cover all the surroundings",
    "{layer} has no data for {parts}. Nobody is counted there, and a search for few people is "
    "drawn to such edges.", "Unless that is water or empty land, use data that reaches farther.",
    when="Over 2% of its circle has no data on people, or people are counted by OpenStreetMap's "
    "buildings where few are drawn.")
_declare("people-incomplete:houses", 0.6, "Most houses seem to be missing from the data",
    "{layer} has {houses} for {streets}, so most houses seem not to be drawn, and every count of "
    "people is too low.", "Count people from a census.")
_declare("coarse-people", 0.2, "The data on people is coarse for this distance",
    "The radius of {radius:metres} is under three times the width of the cells or areas of "
    "{layer} there, about {width:metres}. People are spread evenly over each, so the count is "
    "rough.", "Use finer data, or a larger {term.radius}.",
    when="The radius is under three widths of the cells or areas there, or three steps of a grid "
    "of points.")
_declare("coarse-people:points", 1.0, "The data on people is coarse for this distance",
    "{layer} is a grid of points {width:metres} apart, and the radius is only {radius:metres}. "
    "Each point counts whole or not at all, so a circle between them can miss people.",
    "If they are the centres of cells, give the cells as polygons or as a raster.")
_declare("snap-lowers-value", 0.1, "A site may be nearer than it is counted",
    "From {where}, {site} {counted}, but {passes} within {near:metres} of it. That would lower the "
    "value from {old:figure} to {new:figure}.{others}",
    "If harm can reach it from there, use {term.reach:{reach}}.",
    when="If sites also counted from lines up to 100 m farther off than their nearest, or "
    "downstream from wherever the water passes within 1 km, one would come nearer than the "
    "value claims, by over a tenth and 500 m. The worst 26 are named, each with the value "
    "that it would give.")
_declare("gap-lowers-value", 0.1, "Small gaps in the lines may hide a shorter way",
    "Closing {gaps} would lower the value of {where} from {old:figure} to {new:figure}.",
    "If the lines really meet there, mend them or raise {term.tolerance}.",
    when="Closing near-miss gaps would lower its value by more than 0.1%.")
_declare("near-by-air", 0.6, "A site is much nearer through the air",
    "{site} is only {air:metres} from {where} in a straight line, where the value claims "
    "{claim:metres} or more.{others}",
    "If harm also travels by air, keep a distance with {term.setback}.",
    when="A site with no setback is ten times nearer in a straight line than the value claims.")
_declare("edge-of-data", 0.4, "The data ends close by",
    "The data ends {room} {where}, whose value claims {claim:metres}. A site just beyond that edge "
    "would lower it.{others}",
    "{unless} data that reaches farther, or set {term[network.edge]:keep-away}.",
    when="A site of the median sensitivity just beyond the data's outline would lower its value by "
    "a tenth.")
_declare("near-homes", 0.8, "The data shows homes there that the study ignores",
    "The data shows {home} {away} {where}, and the study takes no account of it.{others}",
    "To keep away from homes, start from the study that {term[command.new]} writes.",
    when="The network's OpenStreetMap file shows a dwelling or residential land within 300 m of "
    "the location, or of its fence, which is in no layer of sites, exclusions or people, and "
    "over 50 m nearer than any site; serious within 100 m.")
_declare("near-homes:farther", 0.05, "The data shows homes nearby that the study ignores",
    *CATALOGUE["near-homes"][2:])
_declare("plot-nearer", 0.6, "The plot is much nearer to a site than its gate",
    "The gate of {where} is {gate:metres} from {site}, but the best {area:figure} ha of its plot "
    "come within {fence:metres} of it.{others}",
    "To search by the fence, give {term.footprint:{area:g}}.",
    when="With no footprint, the `min_area` of its plot cannot keep 60% of the gate's straight "
    "clearance.")
_declare("fence-over-cap", 1.0, "More people live near the fence than the cap allows",
    "This rule holds at the gate: {rule}. But the fence of {where} has {counts}.",
    "If it is meant for the fence, lower the cap or widen its radius.",
    when="More people live within the radius of its fence than a cap allows at the gate.")
_declare("close-alternatives", 0.1, "Some options are close together",
    "Locations {pairs} apart on the ground, though {separation:metres} or more along the network.",
    "For options that differ on the ground, use {term.separation_by:straight}.",
    when="Two are nearer on the ground than a fifth of the separation.")
_declare("tree-misleads", 0.1, "The simplified network misleads",
    "The {kind} tree misleads. It claims {claim:figure} for this point, whose true value on the "
    "full network is {value:figure}. The true optimum is {best:figure}, at {place}.",
    "Leave out {term.tree}, or use {term.tree:faithful}.",
    when="The spanning tree's claim or its point differs from the truth.")
_declare("tie", 0.05, "Other places are just as good",
    "The same value is reached at {count}: {places}. The westmost is given.")
_declare("shared-plot", 1.0, "Some facilities share a plot",
    "Facilities {which} do not each have a plot of their own, so there may be no room for them.",
    "Raise {term.separation}.")
_declare("time-limit", 0.1, "The search was stopped before it had finished",
    "The search stopped at its limit of {limit:g} s, with {worst} where {bound} is not ruled out. "
    "Another run may stop at another placement.", "Raise {term.time_limit}.")
_declare("spare-facilities", 0.0, "Fewer facilities are enough",
    "Only {placed} of the {wanted} facilities are placed, since that serves every service "
    "site{proof}.", "To place all {wanted}, give {term.separation}.")
_declare("fewer-alternatives", 0.1, "There are fewer options than were asked for",
    "Only {found} of {wanted} alternatives were found: no allowed point is {needs}.",
    "{remedy} for more.")
_declare("fewer-facilities", 0.1, "Fewer facilities fit than were asked for",
    "Only {placed} of {wanted} facilities could be placed {apart:metres} apart. {proof}.",
    "Lower {term.separation}, or relax the constraints.")

# Of the study
_declare("data-changed", 1.0, "The data is not what the study was saved with",
    "Since the study was saved, {files}. So the answer may differ from the one that was reported.",
    "Restore the data. If the change is meant, save the study again, or remove its `sha256`.",
    when="A file does not have the `sha256` that the study states, or a part of it is missing or "
    "new.")
_declare("no-effect", 0.1, "A setting has no effect", "{reason}",
    when="An option plays no part in this run, such as `solver` with the fewest people; minor if "
    "the tags of a layer of sites match nothing.")
_declare("odd-number", 1.0, "A number may be a thousand times too small",
    "{name} = {number:.3f} was read as {number:g}, since a point marks decimals.",
    "Write {large:.0f} if you mean that, or else {number:.4f}.",
    when="A length in metres or feet is written like `1.250`, or another number like `1.500`, with "
    "a needless 0.")
_ABSENT = "nothing in the data has these tags.", "That is normal, unless one is misspelt."
_declare("no-effect:absent", 0.02, "Some kinds of site are not in the data", *_ABSENT)
_declare("idle-exclusion:absent", 0.02, "A rule removes nothing", *_ABSENT)
_declare("idle-exclusion", 0.1, "A rule removes nothing",
    "{rule} removes nothing.", "Check its CRS, and {check}.",
    when="An `exclude` layer removes nothing or lies over 100 km away, or no cell of a raster "
    "meets its tests; minor if its OpenStreetMap tags match nothing.")
_declare("idle-exclusion:astray", 0.6, "A rule's layer lies far from the study",
    "its nearest feature is over {away:metres} from the network, so every place meets its rule.",
    "If that is a surprise, check its CRS, and which coordinate is the latitude.")
_declare("idle-exclusion:cells", 0.1, "A rule removes nothing",
    "no cell near the network meets its tests{tests}, so it removes nothing. Its {what} run from "
    "{low:figure} to {high:figure}.")
_declare("sites-cover-network", 1.0, "The sites cover most of the network",
    "The sites are areas that cover {share:.1%} of the network, so the facility can only go where "
    "they leave a gap.", "For census areas, ask how many people live nearby instead: "
    "{term.people} with {term.radius} and {term.objective:people}.",
    when="Polygon sites cover over half of the network, as census areas do.")
_declare("sites-cover-little", 0.8, "The sites cover only a corner of the area",
    "The sites lie round only {share} of the lines where the facility may go, and {where} is "
    "{away:metres} outside that part. It may win only because no sites were recorded there.",
    "Use sites for the whole area, or keep the facility in with {term.within}.",
    when="Eight or more sites, with as much ground round them as they lie apart, cover under 30% "
    "of the allowed lines, and not the location.")
_declare("inverted-weight", 1.0, "More people may be letting the facility come closer",
    "with {term.weight}, a larger {field!r} lets the facility come closer.",
    "To keep it farther from more people, use {term.sensitivity} instead.",
    when="`weight` names a field such as `population`, where `sensitivity` is probably meant.")
_declare("overlapping-land", 0.05, "Some pieces of land overlap",
    "{count} overlap: {rows}. They share {shared:figure} ha.",
    "That ground counts once, and is offered once.",
    when="Features of the land overlap by more than 2 m.")
_declare("assumed-velocity", 0.2, "The water's velocity was assumed on some lines",
    "there is no velocity for {count} above the intakes ({length:metres}), as on lakes, so the "
    "median of the others was used: {speed:figure} {unit}.",
    when="A line above an intake has no velocity.")
_declare("far-intakes", 0.6, "Some intakes are far from any river",
    "these are far from {rivers}, and count as on its nearest line: {intakes}.",
    "Check their coordinates.",
    when="An intake is over 1 km from the rivers.")
_declare("assumed-speed", 0.2, "The lorries' speed was assumed",
    "The data gives no speed for {length:metres} of line ({share:.0%}), so {speed:g} km/h was used "
    "there.", "Give {term[network.speed]} or {term[network.speeds]}.",
    when="Nothing says how fast lorries go on some lines; minor under 1% of their length.")
_declare("no-round-trip", 0.6, "Lorries from some sources cannot get there and back",
    "no road leads both ways between the network and {count}: {rows}. Their loads, {share:.1%} of "
    "all, are not in the figures.", "Mend the lines or their one-way fields, or filter these out.",
    when="No road leads from a source of loads to the network and back; minor under 0.1% of the "
    "loads.")
_declare("narrow-strip", 1.0, "The strip of land is narrower than a plot",
    "With no parcels, the land is a strip {strip:metres} wide along the lines, so a plot "
    "{plot:metres} wide fits only where they are dense, as in towns.",
    "Raise {term.access} to half that width or more.",
    when="With no land layer, `min_width` is over twice `access`, so plots fit only where "
    "lines are dense.")
_declare("geojson-crs", 0.0, "Web maps may misplace an output",
    "it is in {crs}, but the GeoJSON standard (RFC 7946) allows only WGS 84 degrees.",
    "QGIS reads it rightly; web maps may misplace it. For them, give {term.output_crs:EPSG:4326}.",
    when="A GeoJSON output is not in WGS 84, as RFC 7946 requires.")

# Of the network
_UNCONNECTED = ("{length:metres} of line ({share:.1%}), in {pieces}, is not connected to the "
    "longest part of the network and was left out.")
_CONNECT = ("If the pieces should be connected, raise {term.tolerance} or use "
    "{term.node_crossings:true}. If they are islands, use {term.components:all}.")
_declare("network-left-out", 0.4, "Much of the network is not connected, and was left out",
    f"{_UNCONNECTED} Along the network, sites there count from the rest.", _CONNECT,
    when="A tenth or more of the network's length is not connected.")
_declare("fragments-left-out", 0.0, "Some unconnected lines were left out",
    _UNCONNECTED, "For where, see {term[command.check]}.",
    when="Under a tenth of the length. With a location it comes only if it matters, and is then "
    "serious: a site that could decide the clearance is 100 m nearer to such a line than to "
    "the network, or a point of one has a better clearance even in a straight line. Otherwise "
    "the summary's last line, `unconnected_m` and the report give the length.")
_declare("fragments-left-out:site", 0.1, "A site that matters lies by an unconnected line",
    "{site} could decide the value. It lies by an unconnected line, but counts from the "
    "network, {moved:metres} away.", _CONNECT)
_declare("fragments-left-out:better", 0.1, "An unconnected line may hold a better place",
    "An unconnected line at {place} has the value {value:figure} even in a straight line, which "
    "beats this answer.", _CONNECT)
_declare("unreached", 0.05, "From some lines no site is reached",
    "{length:metres} of line ({share:.0%}) {why}, so it has no value and cannot win. It may be the "
    "safest part, or sites may be missing.", "See {term[layer.unreached]}.")
_declare("flow-direction", 0.6, "The direction of flow may be wrong in places",
    "The lines' directions look inconsistent: {faults}.")
_declare("lines-skipped", 0.05, "Rows with no line were left out",
    "left out {count} with no line, or one of no length: {rows}.")
_declare("ways-cut", 0.05, "Some lines are incomplete in the data",
    "{count} had nodes missing, as at the border of an extract, and were split there: {rows}.")
_declare("straight-edges", 0.4, "The lines' true shapes are missing",
    "with no geometry, {count} counted as straight, which the length contradicts: {rows}.",
    "Give them their geometry, or use solve_graph, which goes by length.",
    when="A graph's edges have no geometry, and their `length` is not that of a straight line.")
_declare("place-unsure", 1.0, "The place name may mean somewhere else",
    "{place!r} was taken to be {chosen}. {doubt}",
    "Check that this is right. Add the region or country to the name, or give {term.bbox}.",
    when="A better match for `place` had no outline, or a place elsewhere matches about as well.")

# Of the other layers
_declare("other-basin", 0.4, "Sites on another river were left out",
    "Left out {count} nearer to a river that does not join the longest one: {sites}.",
    "If the rivers do join, mend the gap or raise {term.tolerance}. To study all of them, use "
    "{term.components:all}.")
_declare("far-sites", 0.05, "Some sites are far from any line",
    "{count} more than {limit:metres} from the network, {effect}: {sites}.",
    "If that is a surprise, check their coordinates. {term.max_snap} leaves such sites out.",
    when="They are over 1 km from the network; serious if some lie within 500 m of the 5 km limit, "
    "and on its other side would change the value by a tenth.")
_declare("far-sites:sources", 0.05, "Some sources of loads are far from any line",
    "{count} more than {limit:metres} from the network, so their lorries start from the nearest "
    "road that leads there and back: {sites}.", "If that is a surprise, check their coordinates.")
_declare("far-sites:limit", 0.1, "The answer hinges on how far a site is from the lines",
    "Just {side} {limit:metres} from the network, where the way to it begins to count: {sites}. If "
    "that way were {other}, the value would be {new:figure}, not {old:figure}.",
    "Check the coordinates, or draw the line that leads there.")
_declare("far-service-sites", 0.1, "Some service sites are far from any line",
    "Service sites far from the network: {sites}. The way to the network counts only where it is "
    "over {limit:metres}.",
    when="Over 1 km.")
_declare("far-proposals", 0.1, "Some proposals are far from any line",
    "Each proposal is scored on the network, and some are far from it: {which}.",
    when="Over 100 m.")
_declare("sites-left-out", 0.05, "Sites far from any line were left out",
    "left out {count} farther from the network than {term.max_snap}: {sites}.",
    when="Sites lie beyond `max_snap`; serious if one would lower the value in a straight line.")
_declare("sites-left-out:near", 0.2, "A site that was left out could lower the value",
    "{site} does not count, but is only {air:metres} from {where} in a straight line.",
    "If harm can reach it, raise {term.max_snap}.")
_declare("zero-sensitivity", 0.05, "Sites with no sensitivity were left out",
    "left out {count} with sensitivity 0, which means no site: {rows}.")
_declare("zero-service-weight", 0.05, "Service sites with no weight were left out",
    "left out {count} with service weight 0: {rows}.")
_declare("no-location", 0.2, "Rows with no position were left out",
    "left out {count} with no location: {rows}.")
_declare("not-areas", 0.05, "Points and lines were left out of an area",
    "{need}, so these were left out: {rows}.")
_declare("not-settlements", 0.01, "Rows that are no settlement were left out",
    "left out {count} of GeoNames that are no populated place: {rows}.",
    "To choose others, use feature_class or feature_code in {condition}.")
_declare("missing-filled", 0.2, "Missing numbers were filled in",
    "{count} got the stand-in {value:g}: {field!r} is empty or a no-data code in {rows}.")
_declare("unreadable-population", 0.2, "Some populations could not be read",
    "the population of {count} could not be read, and counts as missing: {rows}.")
_declare("polygons-repaired", 0.01, "Faulty outlines were repaired",
    "repaired the invalid polygons of {count}: {rows}.")
_declare("outline-not-area:part", 1.0, "Some outlines are incomplete in the data",
    "the data lacks part of {rows}.",
    "A gap in a drawing was closed with a straight line. An outline that the border of an extract "
    "cuts counts as a line, with no inside, but is closed likewise if a footprint must keep out of "
    "it. Check those near the facility, or use data that reaches farther.")
_declare("outline-not-area:far", 0.05, "Some outlines far away are incomplete in the data",
    "the data lacks part of {rows}, far from any location.")
_declare("outline-not-area:coast", 1.0, "The coastline may be faulty",
    "its coastline would put most of the lines in the sea, so it was not used there.",
    "The sea must be on a coastline's right. Mend it, or exclude the sea with a layer of your own.")
_declare("join-unmatched", 0.1, "Some features have no row in a joined table",
    "{table} has no row for {count}, whose joined fields are empty: {rows}.")
_declare("join-unused", 0.01, "Some rows of a joined table were not used",
    "left out {count} whose code is not in {layer}: {rows}.")
_declare("join-duplicates", 0.01, "A code to join by is repeated",
    "{side} repeats the code of {rows}.",
    "Each feature with that code gets the values of one row in full: nothing is added up or "
    "shared out.")
_declare("assumed-crs", 0.4, "A layer's coordinate system was assumed",
    "no CRS is stated. It was read as {crs}, which puts it by the network.", "{remedy}")
_declare("crs-area", 1.0, "A layer's coordinate system may be wrong",
    "it lies at {place}, far outside the area that its CRS, {crs}, is meant for.",
    "If that is wrong, give the real CRS with {term.network_crs}.",
    when="The network lies far outside the area that its CRS is meant for.")
_declare("rough-datum", 0.4, "Two layers may not line up",
    "the network is on another datum, and no shift to WGS 84 is known here for {whose} ({datum}).",
    "They may be misplaced against each other by some hundred metres. State that CRS by its EPSG "
    "code or with +towgs84, or convert the layers to one CRS yourself.",
    when="Two layers are on different datums, and no shift to WGS 84 is known for one.")
_declare("assumed-encoding", 0.0, "A file's text encoding was assumed",
    "the text is not UTF-8 and no other encoding is stated, so it was read as Windows-1252.",
    "If names look wrong, give {term.encoding}.")
_declare("maybe-density", 1.0, "The numbers of people may be densities",
    "it was read as people per {each}, but {sign} suggests people per area.",
    "If it is per km², set {term[people.density]:true}.",
    when="The name or unit of a raster, or the name of a field, suggests people per area.")
_declare("overlapping-people", 1.0, "Some people may be counted twice",
    "the people of {count} were added to those of others that they lie over or sum up: {rows}.",
    "If those are totals, keep one level with {term[people.where]}.",
    when="An area lies over the middle of another, or one of six or more rows has as many people "
    "as all the others.")
_SUSPECT = "A no-data code may have been read as a number"
_DECLARE_IT = "If it stands for no data, set it as the raster's no-data value."
_declare("suspect-no-data", 1.0, _SUSPECT,
    "{value:.10g} is far from all other values, and was counted as people in {count}.", _DECLARE_IT,
    when="The greatest or least value of a raster, a count or a sensitivity is a usual code such "
    "as 65535 or 9999, and over 1.5 times the next; in a rule, only if such cells pass its "
    "tests of values.")
_declare("suspect-no-data:rule", 0.6, _SUSPECT,
    "{value:.10g} is far from all other values, and was tested like them in {count}.", _DECLARE_IT)
_declare("suspect-no-data:rows", 1.0, _SUSPECT,
    "{value:.10g} is far from all other values of {field!r}, and was used as it is in {rows}.",
    "If it stands for no data, empty those cells.")
_declare("assumed-metres", 0.4, "Heights were assumed to be in metres",
    "the CRS is in feet, and the heights have no unit. They were read as metres.",
    'Set {term[exclude.height_unit]} to "ft" or "m".',
    when="A raster's CRS is in feet, and its heights have no unit.")
_declare("raster-incomplete", 0.1, "A rule has no data for part of the area",
    "there is no data for {length:metres} of line ({share:.1%}), so the facility cannot go there.",
    "Use a raster that covers it, or set {term[exclude.no_data]:allow}.",
    when="A raster rule has no data for some lines, which are therefore forbidden.")
