"""BlueSky scenario files, read as BlueSky 1.1 runs them."""
