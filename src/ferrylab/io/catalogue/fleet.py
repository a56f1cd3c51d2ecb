"""A table of ferries, one ship a row."""

from dataclasses import replace

from ferrylab.io.catalogue import common
from ferrylab.io.catalogue.column import Column, Kind, Order

KIND = Kind(
    "fleet",
    "Ferries, one ship a row",
    (
        Column("imo", "", "IMO number", ("imo number", "imo no"), text=True),
        Column("name", "", "Name of the ship", ("ship name", "vessel name", "ship", "vessel"), text=True),
        Column("ship_class", "", "Sister ships share a class", ("class", "series"), text=True),
        Column("year_built", "", "Year built", ("built", "year", "build year"), low=1850, high=2100),
        Column("flag", "", "Flag state", text=True),
        Column("hull_type", "", "Monohull, catamaran or trimaran", text=True),
        replace(common.LOA, low=10, high=400),
        replace(common.LPP, low=10, high=400),
        replace(common.BEAM, low=3, high=60),
        replace(common.DRAUGHT, low=0.5, high=15),
        Column("dwt_t", "t", "Deadweight", ("deadweight", "deadweight tonnage", "tdw"), low=10, high=1e5),
        Column("gt", "GT", "Gross tonnage", ("gross tonnage",), low=20, high=3e5),
        Column("gt_kind", "", "Measure of the gross tonnage", text=True, choices=("GT", "GRT", "JP")),
        Column("displacement_t", "t", "Displacement", ("displ",), low=20, high=2e5),
        Column("volume_m3", "m3", "Displaced volume", ("displacement volume",), low=20, high=2e5),
        common.BLOCK_COEFFICIENT,
        Column("speed_kn", "kn", "Speed", ("service speed", "design speed", "v", "vs"), low=3, high=70),
        Column("speed_kind", "", "Service or max", text=True),
        Column("v_ref_kn", "kn", "EEXI reference speed", ("reference speed",), low=3, high=70),
        Column(
            "main_power_kw",
            "kW",
            "Installed power of all main engines",
            ("main engine power", "installed power", "total power", "engine power", "mcr", "power"),
            low=100,
            high=2e5,
        ),
        Column("mcr_limit_kw", "kW", "Limited power of all main engines", ("mcr lim",), low=100, high=2e5),
        Column("aux_power_kw", "kW", "Auxiliary power in the EEXI", ("p ae",), low=0, high=5e4),
        Column("sfc_main_g_kwh", "g/kWh", "Fuel consumption, main engines", ("sfc me",), low=100, high=500),
        Column("sfc_aux_g_kwh", "g/kWh", "Fuel consumption, auxiliaries", ("sfc ae",), low=100, high=500),
        Column("n_main_engines", "", "Number of main engines", ("number of engines",), low=1, high=16),
        Column("propulsion", "", "Kind of machinery", text=True),
        Column("fuel", "", "Main fuel", ("fuel type",), text=True),
        Column("ice_class", "", "Finnish-Swedish ice class", text=True),
        Column("passengers", "", "Passenger capacity", ("pax",), low=0, high=10000),
        Column("eexi_reported", "", "Published EEXI, g CO2 per tonne-mile", low=0, high=1000),
        Column("source", "", "Where the figures come from", text=True),
        common.NOTE,
    ),
    required=(
        ("lpp_m", "loa_m"),
        ("beam_m",),
        ("draught_m",),
        ("dwt_t",),
        ("speed_kn", "v_ref_kn"),
        ("main_power_kw",),
    ),
    orders=(Order("lpp_m", "loa_m", or_equal=True),),
    identity=("imo", "name"),
)
