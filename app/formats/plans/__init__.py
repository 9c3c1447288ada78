"""One writer for each format of a plan."""
