"""Write the Python package's result classes and options from the schema: `make client`."""
