"""Optional columns of a ship that the rules and the physics read."""

from ferrylab.io.catalogue.column import Column, Kind

MACHINERY = (
    Column(
        "propulsion",
        "",
        "What drives the shafts; electric, turbine and hybrid are exempt",
        ("propulsion type", "type of propulsion"),
        text=True,
        resembles=r"(main_)?(propulsion|machinery|drive)(_(system|plant|concept|type))?|antrieb(sart)?",
    ),
    Column(
        "fuel",
        "",
        "Main engines' fuel, such as hfo, diesel, lng or methanol",
        ("fuel type", "main fuel", "main engine fuel"),
        text=True,
        resembles=r"(me|primary)_fuel|fuels|kraftstoff|brennstoff|carburant|combustible",
    ),
    Column("aux_fuel", "", "Generators' fuel", ("auxiliary fuel", "generator fuel"), text=True),
    Column("liquid_fuel", "", "Dual-fuel engines' pilot and reserve fuel", ("pilot fuel",), text=True),
    Column("sfc_pilot_g_kwh", "g/kWh", "Dual-fuel engines' pilot fuel when on gas", low=0, high=100),
    Column("sfc_liquid_g_kwh", "g/kWh", "Dual-fuel main engines' SFC on liquid fuel", low=100, high=600),
    Column("gas_share_pct", "%", "Gas as a share of the energy in the tanks, f_DFgas", low=0, high=100),
)
RULES = (
    Column(
        "eedi_phase",
        "",
        "EEDI phase that the ship must meet",
        text=True,
        choices=("0", "1", "2", "3"),
        synonyms=tuple((form.format(phase), phase) for phase in "0123" for form in ("phase {}", "{}.0")),
    ),
    Column("contract_year", "", "Year of the building contract", low=1850, high=2100, year=True),
)
FORM = (
    Column("lwl_m", "m", "Waterline length", ("waterline length", "length waterline"), low=10, high=400),
    Column("demihull_beam_m", "m", "Beam of one hull of a catamaran", low=0.5, high=30),
    Column("midship_coefficient", "", "Midship section coefficient", ("cm",), low=0.4, high=1),
    Column("waterplane_coefficient", "", "Waterplane coefficient", ("cwp",), low=0.5, high=1),
    Column("lcb_pct", "%", "Centre of buoyancy forward of the waterline's middle", low=-15, high=10),
    Column("lcf_pct", "%", "Centre of flotation forward of the waterline's middle", low=-20, high=10),
    Column("lcb_m", "m", "Centre of buoyancy from any origin: kept, but not used"),
    Column("lcf_m", "m", "Centre of flotation from any origin: kept, but not used"),
    Column("bulb_area_m2", "m2", "Section of the bulb at the stem; 0 for none", low=0, high=150),
    Column("bulb_centre_m", "m", "Height of that section's centre above the keel", low=0, high=15),
    Column("transom_area_m2", "m2", "Transom area immersed at rest", low=0, high=300),
    Column("stern_shape", "", "Holtrop's C_stern: -25 pram, -10 V, 0 normal, 10 U", low=-25, high=10),
    Column("entrance_angle_deg", "deg", "Half angle of the waterline at the bow", low=1, high=75),
    Column("wetted_area_m2", "m2", "Wetted area of the bare hull or hulls", low=20, high=40000),
)
PROPULSION = (
    Column("appendage_area_m2", "m2", "Wetted area of rudders, shafts, brackets and fins", low=0, high=3000),
    Column("appendage_factor", "", "Their form factor, 1 + k2", low=1, high=6),
    Column("n_screws", "", "Number of propellers", ("screws", "number of propellers"), low=1, high=6),
    Column("propeller_diameter_m", "m", "Propeller diameter", low=0.3, high=12),
    Column("sea_margin_pct", "%", "Power added for wind, waves and fouling", low=0, high=100),
    Column("engine_margin_pct", "%", "Share of the engines' rating kept in reserve", low=0, high=60),
    Column("trial_speed_kn", "kn", "Speed of a calm-water trial at this draught", low=3, high=70),
    Column("trial_power_kw", "kW", "Brake power of all main engines on that trial", low=10, high=2e5),
)
MOTIONS = (
    Column("kg_m", "m", "Centre of gravity above the keel", low=0.3, high=40),
    Column("pitch_gyradius_m", "m", "Radius of gyration in pitch", low=1, high=150),
    Column("wave_climate", "", "File of significant_height_m, peak_period_s and share_pct", text=True),
)
NEW_SHIP = (*RULES, *FORM, *PROPULSION, *MOTIONS)
# A fleet table may use these headers in a sense of its own, as with an LCB from the aft perpendicular.
SPARE = (*(column.name for column in NEW_SHIP), "sfc_pilot_g_kwh", "sfc_liquid_g_kwh", "gas_share_pct")

WAVE_CLIMATE = Kind(
    "wave climate",
    "The seas of a route, one a row",
    (
        Column("significant_height_m", "m", "Significant wave height", ("hs", "hm0"), low=0, high=20),
        Column("peak_period_s", "s", "Peak period", ("tp",), low=1, high=30),
        Column("share_pct", "%", "Share of the time", ("probability", "occurrence"), low=0, high=100),
    ),
    required=(("significant_height_m",), ("peak_period_s",), ("share_pct",)),
)
