"""From resistance to power: the hull's effect on the propeller, and the propeller itself."""
