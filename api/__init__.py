"""The Python interface of vivavoce. The names in `__all__` are stable; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from api.http.app import create_app
    from api.library import export, load, query, validate
    from kb.model.errors import VivavoceError

__all__ = ["VivavoceError", "create_app", "export", "load", "query", "validate"]

_HOMES = {"VivavoceError": "kb.model.errors", "create_app": "api.http.app"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts at once.
    if name not in __all__:
        raise AttributeError(f"module 'api' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "api.library")), name)
