"""One module for each group of routes, with an APIRouter `router`."""
