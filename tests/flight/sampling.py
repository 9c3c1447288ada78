"""Fly printed paths by brute force, with none of the product's geometry."""

import numpy as np


def positions(path, time_s):
    points = [complex(point["x_nm"], point["y_nm"]) for point in path]
    return np.interp(time_s, [point["t_s"] for point in path], points)


def speeds_kt(path):
    time_s = np.array([point["t_s"] for point in path])
    return np.abs(np.diff(positions(path, time_s))) / np.diff(time_s) * 3600


def steepest_bank_deg(path):
    """From the change of velocity between successive chords."""
    time_s = np.array([point["t_s"] for point in path])
    velocity_m_s = np.diff(positions(path, time_s)) * 1852 / np.diff(time_s)
    acceleration = np.abs(np.diff(velocity_m_s)) / ((time_s[2:] - time_s[:-2]) / 2)
    return np.degrees(np.arctan(acceleration.max(initial=0) / 9.80665))
