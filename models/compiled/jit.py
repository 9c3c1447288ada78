"""How kernels are compiled and cached.

Kernels allocate nothing and count no references: Python hands them all their arrays. They use no
function from outside their `Library`, because the cache watches only its sources. They have no
inner functions and no comprehensions. `build.py` says which of two compilers is used.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import caching, cgutils
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global

from models.compiled.build import IS_CHECKED
from models.compiled.cache import COMPLETE, Library, list_files
from models.compiled.pipeline import Compiler, Dispatcher
from models.compiled.sealed_files import SealedFiles

Function = TypeVar("Function", bound=Callable[..., Any])
# The engines' private records, which mypy does not check. Shared ones are in `records.py`.
AnyRecord = Any
AnyRecords = Any


def fields(kind: str, *names: str) -> list[tuple[str, str]]:
    """Some fields of one type, for the `np.dtype` of such a record."""
    return [(name, kind) for name in names]


_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_EXPORTED: dict[object, Any] = {}
_KEPT: list[object] = []

if IS_CHECKED:
    # The least optimisation that can be cached: at 0, addresses of this process stay in the code.
    # It is not set by NUMBA_OPT, which a process on the fast build would inherit.
    numba.config.OPT = numba.config._OptLevel(1)


def _jit(function: Function, forceinline: bool = False, **options: bool) -> Any:
    if IS_CHECKED:
        return numba.jit(function, boundscheck=True, **_OPTIONS, **options)
    # Left unsaid, `forceinline` would be inherited from whichever caller is compiled first.
    chosen = _OPTIONS | options | {"forceinline": forceinline}
    return Dispatcher(function, targetoptions=chosen, pipeline_class=Compiler)


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    return cast(Function, _jit(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A kernel so small that passing its arguments would cost more than running it."""
    return cast(Function, _jit(function, no_cpython_wrapper=True, forceinline=True))


def _dispatcher(library: Library, function: Function) -> Any:
    dispatcher = _jit(function, nogil=True)
    if library.folder is not None:
        _Locator.libraries[function] = library
        dispatcher._cache = _Cache(function)
    return dispatcher


def entry(library: Library, function: Function, *examples: object) -> Function:
    """A kernel that Python calls with arguments like these, loaded from disk or compiled now."""
    dispatcher = _dispatcher(library, function)
    # Calling the compiled function itself saves working out the types at every call.
    return cast(Function, dispatcher.compile(tuple(map(numba.typeof, examples))))


def linked(function: Function) -> Function:
    """A large kernel that several entries call. It is compiled once, by `export`."""
    symbol = f"{function.__module__}.{function.__name__}"

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            return _EXPORTED[function]

    infer_global(function, numba.types.Function(Typing))

    @lower_builtin(function, numba.types.VarArg(numba.types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention, kinds = context.call_conv, (signature.return_type, signature.args)
        callee = cgutils.get_or_insert_function(
            builder.module, convention.get_function_type(*kinds), symbol
        )
        status, result = convention.call_function(builder, callee, *kinds, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return function


def export(library: Library, function: Function, *examples: object) -> None:
    """Compile or load a `linked` kernel. This comes before any entry that calls it."""
    dispatcher = _dispatcher(library, function)
    dispatcher.compile(tuple(map(numba.typeof, examples)))
    (result,) = dispatcher.overloads.values()
    address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
    binding.add_symbol(f"{function.__module__}.{function.__name__}", address)
    _EXPORTED[function] = result.signature
    _KEPT.append(dispatcher)


def mark_complete(library: Library) -> None:
    if library.folder is not None and not library.is_compiled:
        with suppress(OSError):  # The only loss is another compilation.
            (library.folder / COMPLETE).write_text(list_files(library.folder))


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

    def __init__(self, function: object) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        """Numba would first import all that it needs to compile, which takes half a second."""
        return self._load_overload(signature, context)
