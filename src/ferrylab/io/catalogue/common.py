"""Columns that several kinds share. The bounds admit both tank models and ships."""

from ferrylab.io.catalogue.column import Column

SPEED_CUES = ("speed", "velocity", "knots", "geschwindigkeit", "vitesse")

HULL = Column("hull", "", "Name of the hull or tank model", ("model", "hull name", "ship model"), text=True)
NOTE = Column("note", "", "Free text", ("notes", "remark", "remarks", "comment", "comments"), text=True)
LPP = Column(
    "lpp_m",
    "m",
    "Length between perpendiculars",
    ("lbp", "length between perpendiculars", "length bp", "length pp", "l"),
    low=0.3,
    high=500,
    cues=("length",),
)
LOA = Column(
    "loa_m",
    "m",
    "Length overall",
    ("length overall", "overall length", "length oa"),
    low=0.3,
    high=500,
    cues=("length",),
)
BEAM = Column(
    "beam_m",
    "m",
    "Moulded breadth",
    (
        "breadth moulded",
        "moulded breadth",
        "breadth molded",
        "molded breadth",
        "breadth mld",
        "beam moulded",
        "moulded beam",
        "breadth",
        "b",
        "width",
    ),
    low=0.03,
    high=80,
    cues=("beam", "breadth", "width"),
)
DRAUGHT = Column(
    "draught_m",
    "m",
    "Draught at rest",
    (
        "draft",
        "design draught",
        "design draft",
        "summer draught",
        "summer draft",
        "mean draught",
        "mean draft",
        "t",
        "max draught",
        "max draft",
    ),
    low=0.01,
    high=30,
    cues=("draught", "draft"),
)
BLOCK_COEFFICIENT = Column(
    "block_coefficient", "", "Block coefficient", ("cb", "block coeff", "block coef"), low=0.1, high=1
)
SPEED_M_S = Column(
    "speed_m_s", "m/s", "Speed through the water", ("velocity", "v", "u"), low=0, high=40, cues=SPEED_CUES
)
SPEED_KN = Column(
    "speed_kn", "kn", "Speed through the water", ("velocity", "v", "u"), low=0, high=75, cues=SPEED_CUES
)
FROUDE_LENGTH = Column(
    "froude_length", "", "Froude number on length", ("froude", "froude number", "fn", "fr"), low=0, high=3
)
