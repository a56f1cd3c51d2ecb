"""Hull offsets, one point a row. ``ferrylab.io.kinds.offsets`` turns a grid or a mesh into this form."""

from dataclasses import replace

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind

KIND = Kind(
    "offsets",
    "Hull offsets: one point a row, a grid of stations by waterlines, or a mesh",
    (
        common.HULL,
        Column(
            "x_m",
            "m",
            "Position along the hull, from any origin and in either direction",
            ("x from ap", "x from fp", "x from midship", "station x", "longitudinal position"),
            filled=True,
        ),
        Column(
            "z_m",
            "m",
            "Height, upwards, as a rule from the keel",
            ("z above keel", "z above baseline", "height above keel", "height above baseline", "height"),
            filled=True,
        ),
        Column(
            "half_breadth_m",
            "m",
            "Distance from the hull's centre plane to its side",
            ("half beam", "half width", "y", "offset"),
            low=0,
            filled=True,
        ),
        replace(common.DRAUGHT, meaning="Draught at rest, from the keel"),
        Column("waterline_z_m", "m", "The z_m of the waterline, for a hull without draught_m"),
        Column(
            "section_lines",
            "",
            "How the points are joined: fair (the default), straight, or traced, which is straight and as "
            "listed",
            text=True,
            choices=("fair", "straight", "traced"),
        ),
        Column(
            "bow_end",
            "",
            "Where the bow is, if the form does not tell",
            text=True,
            choices=("high x", "low x"),
        ),
        Column(
            "centre_spacing_m",
            "m",
            "Distance between a catamaran's centre planes; empty for one hull",
            ("center spacing", "hull spacing", "spacing"),
            low=0,
        ),
        Column(
            "water",
            "",
            "The water that the hull floats in",
            text=True,
            choices=("sea", "fresh"),
            synonyms=(("salt", "sea"), ("sea water", "sea"), ("salt water", "sea"), ("fresh water", "fresh")),
        ),
        replace(common.LPP, meaning="Length over the stations of a grid that numbers them"),
        replace(common.BEAM, meaning="Beam of a non-dimensional grid", aliases=()),
    ),
    required=(("x_m",), ("z_m",), ("half_breadth_m",)),
    min_rows=4,
)
