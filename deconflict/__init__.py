"""Keep aircraft apart: find conflicts, and the changes or clearances that resolve them.

These functions run on this machine, with no server. `Client(url)` has the same ones as methods, for
a running service. A research tool, not certified for operations.
"""

from deconflict import results
from deconflict._calls import Calls as _Calls
from deconflict._client import Client
from deconflict._errors import InputError, ServiceError
from deconflict._worker import WORKER as _WORKER

__all__ = [
    "Client",
    "InputError",
    "ServiceError",
    "advise",
    "bands",
    "crossing",
    "detect",
    "detour",
    "example",
    "examples",
    "export",
    "read",
    "resolve",
    "results",
    "simulate",
    "verify",
]

_here = _Calls(_WORKER)
advise = _here.advise
bands = _here.bands
crossing = _here.crossing
detect = _here.detect
detour = _here.detour
example = _here.example
examples = _here.examples
export = _here.export
read = _here.read
resolve = _here.resolve
simulate = _here.simulate
verify = _here.verify
