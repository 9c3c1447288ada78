"""The choices that a reader makes. Each is a flag of the commands and a query of /v1/convert."""

from models.schema.base import Wire


class ReadOptions(Wire):
    pass
