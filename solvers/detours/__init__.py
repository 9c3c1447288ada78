"""Search for the shortest separated detour."""
