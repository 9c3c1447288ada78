"""Timed paths, and how close two of them come."""
