"""The `deconflict` command."""
