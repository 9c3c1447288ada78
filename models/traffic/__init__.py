"""Traffic as arrays: frames, levels, the spatial index and conflict detection."""
