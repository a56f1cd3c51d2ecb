"""From a file's bytes to cells. Nothing here knows what a cell means."""
