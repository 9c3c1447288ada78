"""The plugin in real BlueSky, beside its MVP resolver: `python -m benchmarks.bluesky`."""
