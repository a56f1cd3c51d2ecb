"""Optional columns of a ship that the rules and the physics read."""

from ferrylab.io.catalogue.column import Column

MACHINERY = (
    Column("propulsion", "", "Machinery; electric, turbine and hybrid are exempt from EEXI", text=True),
    Column("fuel", "", "Main fuel, such as hfo, diesel, lng or methanol", ("fuel type",), text=True),
)
NEW_SHIP: tuple[Column, ...] = ()
