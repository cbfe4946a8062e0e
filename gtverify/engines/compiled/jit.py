"""How loops are compiled.

Every function is compiled and cached by itself, so compiling can pause between any two, and a later run goes
on from there. Under NUMBA_DISABLE_JIT=1 the loops run as plain Python.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from gtverify.engines.compiled import cache, loader

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No compiled function allocates, so reference counting is off: it would cost more than a small node does.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}


def _compiler(**options: bool) -> Callable[[_Function], _Function]:
    def declare(function: Callable[..., Any]) -> Any:
        compiled = numba.njit(**_OPTIONS | options)(function)
        if numba.config.DISABLE_JIT:
            return compiled
        cache.keep_on_disk(compiled, function)
        template = compiled.get_call_template

        def compile_for_caller(arguments: Any, keywords: Any) -> Any:
            """numba calls this when it is compiling another function, and meets a call of this one."""
            misses = compiled.stats.cache_misses.total()
            # numba would compile a further copy for each constant that is passed.
            found = template(tuple(map(numba.types.unliteral, arguments)), keywords)
            if compiled.stats.cache_misses.total() > misses:
                loader.pause_if_late()
            return found

        compiled.get_call_template = compile_for_caller
        return compiled

    return declare


entry_point = _compiler(no_rewrites=False)
"""For a function that Python calls. The rewrites drop any branch that the types of the arguments rule out."""
internal = _compiler(no_cpython_wrapper=True)
"""For a function that only compiled code calls."""
inlined = _compiler(no_cpython_wrapper=True, forceinline=True)
"""For such a function, if a call would cost more than its work."""
