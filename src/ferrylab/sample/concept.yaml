# Two invented concepts, to try `ferrylab assess concept.yaml --html sheet.html`.
# Any column of a fleet table may be a key, and a value may carry its unit, as in `beam_m: 88 ft`.
concepts:
  - name: Invented Ro-Pax
    lpp_m: 170                 # or loa_m. These five are all that is needed.
    beam_m: 27
    draught_m: 6.5
    dwt_t: 5000
    speed_kn: 22
    gt: 30000                  # for the EEDI; estimated from the fleet if left out
    block_coefficient: 0.6     # add main_power_kw to be judged at your own engines
    water_depth_m: 9           # adds squat; give channel_width_m too for a canal
    shallow_speed_kn: 10       # the speed in that water
    required_clearance_m: 1.5
    wave_climate:              # adds the share of time within the passenger limit; these seas are invented
      - {significant_height_m: 1, peak_period_s: 6, share_pct: 55}
      - {significant_height_m: 2.5, peak_period_s: 8, share_pct: 33}
      - {significant_height_m: 4, peak_period_s: 9.5, share_pct: 12}

  - name: Invented fast catamaran   # unlike the sample's ferries, and the answer says so
    lpp_m: 75
    beam_m: 23.5
    draught_m: 3.75
    dwt_t: 400
    speed_kn: 32
    block_coefficient: 0.205   # on the overall beam
    offsets: data/delft372_demihull_offsets.csv   # the lines, stretched to the concept
    offsets_draught_m: 0.15    # their waterline, at their own size
    demihull_beam_m: 6
    tank_model: Delft 372      # a tested hull of data/, of these proportions: corrects the theory
