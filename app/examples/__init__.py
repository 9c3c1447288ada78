"""The built-in requests: one JSON file each, in `data`."""
