"""The agent in Bluebird's Flight School: `python -m benchmarks.bluebird`."""
