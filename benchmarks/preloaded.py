"""What every launched command would otherwise import and read again."""

import gc
from importlib import import_module

from kb.model.schema.schema import load_schema
from kb.storage.search.collation import by_name
from kb.storage.search.tokens import tokens
from loaders.mapping.headers import header_indexes

for module in ("api.cli.main", "api.http.app", "api.library", "api.operations.upkeep", "uvicorn"):
    import_module(module)
header_indexes(load_schema(()))
tokens("臺灣")
by_name("Ferry", "")
gc.freeze()
