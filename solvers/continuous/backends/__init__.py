"""The general solvers, one module each, behind the common protocol."""
