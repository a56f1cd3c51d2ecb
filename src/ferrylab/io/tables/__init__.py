"""From a page of cells to a table: its layout, its headers and the rules for its rows."""
