"""Speed and power of many ships at once: theory, corrected by what was measured."""
