"""BlueSky's own scenario files: how many are read, and whether they are flown alike."""
