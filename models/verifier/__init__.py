"""Flies a plan as returned and judges it."""
