# An invented concept with synthetic lines, for the walk-through.
name: Invented night ferry
lpp_m: 180
beam_m: 25.5
draught_m: 6.4
dwt_t: 5000
gt: 32000
speed_kn: 22
offsets: synthetic_ropax_offsets.csv
water_depth_m: 9
shallow_speed_kn: 10
required_clearance_m: 1.5
