"""Welfare-bounded comparisons: can a purchasing power parity be read as a cost of living?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wbc_dask.errors import WbcError
from wbc_dask.version import VERSION as __version__

if TYPE_CHECKING:
    from wbc_dask.api import demo, run
    from wbc_dask.comparison import compare
    from wbc_dask.explain.explanation import Explanation
    from wbc_dask.results import Results, open_results

__all__ = ["Explanation", "Results", "WbcError", "__version__", "compare", "demo", "open_results", "run"]

# Imported on first use, so that `wbc --help` and a worker load only what they need.
_MODULES = {
    "Explanation": "explain.explanation",
    "Results": "results",
    "compare": "comparison",
    "demo": "api",
    "open_results": "results",
    "run": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
