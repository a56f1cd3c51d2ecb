"""Ships against the efficiency rules, row for row."""
