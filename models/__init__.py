"""What the problem is: types, geometry, detection, paths, the verifier and formulations."""
