"""A scenario's traffic as arrays, and traffic that is made up."""
