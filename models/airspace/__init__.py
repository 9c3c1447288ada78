"""Parts of the sky that are not like the rest: forbidden zones and exempt volumes."""
