"""Results for people to read: text tables, plots and HTML pages."""
