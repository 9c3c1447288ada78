"""Numba's compiler, less the work that kernels do not need. A first start waits for all of it."""

from typing import Any

from llvmlite import binding
from numba.core import (
    cgutils,
    codegen,
    compiler,
    lowering,
    registry,
    typed_passes,
    types,
    untyped_passes,
)
from numba.core.compiler_machinery import register_pass

_UNUSED_PASSES = (
    # Kernels have no `with`, no inner functions and no arithmetic on whole arrays.
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,
    # It marks where each variable dies, which only matters when references are counted.
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
)


class _Code(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only enough to make a function small before it is copied into its callers."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = binding.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_simplify_cfg_pass()
                passes.add_instruction_combine_pass()
                passes.run(function, self._codegen._pass_builder())


class _Part(_Code):
    """Code that only goes into entries, and is linked, optimised and assembled there.

    Numba would do all three for every function, each time with all that the function calls.
    """

    @property
    def codegen(self) -> Any:
        return self if self._finalized else self._codegen

    def set_env(self, name: str, env: object) -> None:
        """It is never run by itself, so it needs no environment."""

    def finalize(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _Whole(_Code):
    """An entry, with one copy of each part that it reaches."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        self._own = {each.name for each in self.get_defined_functions()}
        reached = self._linking_libraries = list(dict.fromkeys(self._linking_libraries))
        for code in reached:
            if isinstance(code, _Part):
                reached += [
                    new for new in dict.fromkeys(code._linking_libraries) if new not in reached
                ]
        super().finalize()

    def _optimize_final_module(self) -> None:
        """Once: numba's first round serves only to prune reference counts."""
        for function in self.get_defined_functions():
            if function.name not in self._own:
                function.linkage = "internal"  # so that unused arguments are not passed
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _Lower(lowering.Lower):  # type: ignore[misc]
    """Variables without reference counts, and without sizes for a debugger."""

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars:
            self._blk_local_varmap[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def alloca_lltype(self, name: str, lltype: Any, datamodel: Any = None) -> Any:
        return cgutils.alloca_once(self.builder, lltype, name=name)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "kernel_lowering"
    lowering_class = _Lower


class Compiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        kind = _Part if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, words)
            for step, words in pipeline.passes
            if step not in _UNUSED_PASSES
        ]
        pipeline.finalize()
        return [pipeline]


class Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, given: Any, keywords: Any) -> Any:
        """Numba would compile a kernel again for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, given)), keywords)
