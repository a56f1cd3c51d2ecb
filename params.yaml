format_version: 1
seed: 0                               # Seed of every fold, sample and search
quick: false                          # Reduced settings, for a first look
cron: 0 2 * * *                       # When `ferrylab serve` runs the pipeline
timezone: UTC                         # Time zone of the cron, such as Europe/Oslo
time_limit_minutes: 0.0               # A run that takes longer is stopped and fails; 0 sets none
notify: ''                            # Told of a failed run: a Prefect block as TYPE/NAME, or a web address
cluster: none                         # Dask: none, local, or a scheduler such as tcp://host:8786
workers: 0                            # Processes that fit on this machine; 0 uses every core
tracking_uri: ''                      # A shared MLflow server; empty keeps the runs in mlflow.db
push_data: false                      # Push each version of data/ to DVC's default remote

# What files in data/ leave unsaid, by name or pattern
files:
  delft372_head_waves.csv:
    constants: {hull: Delft 372, lpp_m: 3.0}
  delft372_resistance.csv:
    constants: {hull: Delft 372, lpp_m: 3.0}
  delft372_demihull_offsets.csv:
    constants: {hull: Delft 372, draught_m: 0.15, centre_spacing_m: 0.7, water: fresh}
  wigley3_head_waves.csv:
    constants: {lpp_m: 3.0}
  wigley3_offsets.csv:
    constants: {hull: Wigley III, draught_m: 0.1875, water: fresh}
  squat_container_ship.csv:
    constants: {hull: '8,000 TEU model'}
  container_ship_offsets.csv:
    constants: {hull: '8,000 TEU model', draught_m: 0.18, water: fresh}

# Add your own as NAME: {file: table.csv, target: COLUMN, group: COLUMN}
studies:
  power:
    protocol: recommended                 # recommended, or paper for the paper's own recipe
    folds: 5                              # Folds by ship class
    eexi_filter: true                     # Leave ships that fail EEXI out of training; the paper keeps only those that comply
    eexi_form: auto                       # regulation, paper for its simplified form, or auto to follow the protocol
    eexi_speed: listed                    # Without v_ref_kn: the listed speed, or approximate for the IMO's V_ref,app
    outlier_alpha: 0.05                   # Level of the outlier tests, over the whole fleet; 0 keeps every ship
    use_build_year: true                  # Let the models use year_built where most ships have one
    use_flag: true                        # Let the models tell Japanese ships apart, if there are enough
    use_incomplete_ships: true            # Train on ships that lack only deadweight or draught, which are estimated
    repeats: 10                           # Random splits in the paper protocol
  squat:
    protocol: recommended                 # recommended, or paper for the paper's own recipe
    extra_inputs: []                      # Further numeric columns to learn from, such as lateral_position_m
    use_set_up: true                      # Learn from lateral position and propeller rate where the runs vary them
    folds: 5                              # Folds: by hull from three hulls on, else by depth and speed
    ship_lpp_m: 150.0                     # Length of the ship that the report scales the runs to
    synthetic: false                      # Use a generated campaign over the paper's test matrix, not data/
  seakeeping:
    protocol: recommended                 # recommended, or paper for the paper's own recipe
    methods: [genetic, vector]            # genetic search, vector fitting, or both
    max_order: 7                          # Most poles of a function
    population: 12                        # Individuals for each order, in the recommended protocol
    epochs: 4                             # Epochs of the genetic search, in the recommended protocol
    nested: true                          # Also choose the order without each frequency, for an unbiased error
    ship_length_m: 110.0                  # Length that each hull is scaled to for the sea states
    sea_states: [4, 5, 6]                 # Sea states 2 to 7, or [significant height in m, peak period in s]
    peakedness: 3.3                       # JONSWAP's gamma; 1 gives Pierson-Moskowitz
    voyage_hours: 2.0                     # Exposure for the ISO 2631 dose
  hull:
    protocol: recommended                 # recommended, or paper for the paper's own recipe
    parent: null                          # Offsets in data/ to improve, by hull or file name; null for Wigley's
    draught_m: null                       # Draught of those offsets, if not their draught_m
    water: null                           # null: as the offsets say, else sea; Wigley's is fresh
    form_factor: null                     # k in (1 + k) CF; null for the viscous pressure term
    froudes: [0.1, 0.15, 0.2, 0.25]       # Speeds, as the parent's Froude numbers
    speeds_kn: []                         # Speeds in knots, in place of froudes
    weights: []                           # One for each speed; [] is 0.1, 0.2, 0.5, 0.2 for the default speeds, else equal
    variation_pct: 20.0                   # How far length, beam and draught may move
    a_range: [0.0, 0.2]                   # Bounds of the nine shape variables; below 0 fills the ends out
    bounds: {}                            # Bounds of single variables, such as {length_m: [100, 120]}
    volume_loss_pct: 0.6                  # Most of the parent's volume that may be lost
    method: null                          # Judge of a design; null: Holtrop for a full monohull, else Michell
    prismatic_change: null                # Lackenby: how far C_P may move; null: up to 0.03
    lcb_change_pct: null                  # Lackenby: how far the LCB may move; null: up to 1
    gm_loss_m: 0.0                        # Most of the parent's metacentric height that may be lost
    allow_hollows: false                  # Whether sections may get necks or hollows that the parent lacks
    search_on: null                       # integral, or surrogate; null: the surrogate in the paper protocol only
    annealing_steps: 4000                 # Moves of the simulated annealing
    samples: 800                          # Designs computed for the surrogates; half train them
    sample_froude: 0.2                    # Froude number of the surrogates' Cw
    tank_form_factor: 0.0                 # k for the comparison with tank resistance
