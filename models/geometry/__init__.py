"""The plane and the ellipsoid, and the shapes on them."""
