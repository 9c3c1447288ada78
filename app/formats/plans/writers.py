"""The writers by format. They fly the plan, so importing this loads compiled code."""

from app.formats.plans.bluesky import write_bluesky
from app.formats.plans.geojson import write_geojson
from app.formats.plans.plan import Plan
from app.formats.plans.spreadsheet import write_csv

__all__ = ["WRITERS", "Plan"]

WRITERS = {"csv": write_csv, "geojson": write_geojson, "bluesky": write_bluesky}
