"""Other SPARQL stores, started on loopback."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.processes import free_port, listening

VIRTUOSO_GRAPH = "urn:vivavoce:benchmark"
_VIRTUOSO_SETTINGS = """
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
xa_persistent_file = virtuoso.pxa
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
DirsAllowed = ., {data}
NumberOfBuffers = 170000
MaxDirtyBuffers = 130000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 10
MaxKeepAlives = 10
[SPARQL]
ResultSetMaxRows = {rows}
"""


@contextmanager
def oxigraph(folder: Path) -> Iterator[str]:
    port, program = free_port(), Path(sys.executable).with_name("oxigraph")
    command = [str(program), "serve", "--location", str(folder), "--bind", f"127.0.0.1:{port}"]
    with listening(command, port) as address:
        yield address


@contextmanager
def virtuoso(folder: Path, setup: str, most_rows: int = 10_000) -> Iterator[str]:
    """A new database, after running some SQL. It may read the files beside its folder."""
    sql, http = free_port(), free_port()
    folder.mkdir()
    settings = _VIRTUOSO_SETTINGS.format(sql=sql, http=http, data=folder.parent, rows=most_rows)
    (folder / "virtuoso.ini").write_text(settings)
    with listening(["virtuoso-t", "-f", "-c", "virtuoso.ini"], http, folder) as address:
        # dba is the account and password of every new database.
        login = ["isql-vt", f"127.0.0.1:{sql}", "dba", "dba"]
        done = subprocess.run(login, input=setup, text=True, capture_output=True, check=True)
        if "*** Error" in done.stdout + done.stderr:
            raise OSError(done.stdout + done.stderr)
        yield address
