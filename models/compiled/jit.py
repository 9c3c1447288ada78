"""How kernels are compiled and cached.

Kernels allocate nothing and count no references: Python hands them all their arrays. They use no
function from outside their `Library`, because the cache watches only its sources.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar, TypeVar, cast

import numba
from numba.core import caching

from models.compiled.cache import COMPLETE, Library

Function = TypeVar("Function", bound=Callable[..., Any])
# One element of a structured array, whose fields a kernel reads as attributes.
Record = Any
Records = Any

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A kernel so small that passing its arguments would cost more than running it."""
    compiler = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
    return cast(Function, compiler(function))


def entry(library: Library, function: Function, *examples: object) -> Function:
    """A kernel that Python calls with arguments like these, loaded from disk or compiled now."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if library.folder is not None:
        _Locator.libraries[function] = library
        dispatcher._cache = _Cache(function)
    # Calling the compiled function itself saves working out the types at every call.
    return cast(Function, dispatcher.compile(tuple(map(numba.typeof, examples))))


def mark_complete(library: Library) -> None:
    if library.folder is not None and not library.is_compiled:
        with suppress(OSError):  # The only loss is another compilation.
            (library.folder / COMPLETE).touch()


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    """Unlike numba's own, it reads from a folder that it cannot write to."""

    libraries: ClassVar[dict[object, Library]] = {}

    def __init__(self, library: Library, source: str) -> None:
        self._library, self._py_file = library, source

    def get_cache_path(self) -> str:
        return str(self._library.folder)

    def get_source_stamp(self) -> str:
        return self._library.fingerprint

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, function: object, source: str) -> "_Locator":
        return cls(cls.libraries[function], source)


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all that it needs to compile, which takes half a second."""
        return self._load_overload(signature, context)
