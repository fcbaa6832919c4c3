"""Has numba optimise an entry kernel and all that it calls as one program.

Left alone, it optimises each kernel again inside each of its callers, and every call passes every field of every array
in its named tuples. As one program, LLVM drops what a kernel does not read. Import this only where numba works.
"""

from __future__ import annotations

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_HOOKS = ("_optimize_final_module", "_get_module_for_linking", "_verify_declare_only_symbols")


class _Part(JITCodeLibrary):
    """An inner kernel. It is neither optimised nor turned into machine code, and leaves its callees to the entry."""

    def finalize(self) -> None:
        self.callees: list[Any] = self._linking_libraries
        self._linking_libraries: list[Any] = []
        super().finalize()

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # which keeps a copy
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"

    def _verify_declare_only_symbols(self) -> None:
        pass


class _Program(JITCodeLibrary):
    def finalize(self) -> None:
        order: dict[Any, None] = {}

        def visit(libraries: list[Any]) -> None:
            for library in libraries:
                if library not in order:
                    visit(getattr(library, "callees", []))
                    order[library] = None

        visit(self._linking_libraries)
        self._linking_libraries: list[Any] = list(reversed(order))  # a function is linked only once something calls it
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class _Pipeline(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        kind = _Part if state.flags.no_cpython_wrapper else _Program
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


# A numba that is built otherwise compiles in its own way, which is only slower.
PIPELINE = _Pipeline if all(hasattr(JITCodeLibrary, name) for name in _HOOKS) else Compiler
