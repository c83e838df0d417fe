"""Writes the files of a form straight to disk, however large they are."""

import re
import secrets
import shutil
from pathlib import Path
from typing import Any

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import FormParser, parse_options_header
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from api.site.staff.guard import FORGED, Desk
from kb.model.messages import worded
from kb.storage.durable import seal_tree

_UNSAFE = re.compile(r"[\x00-\x1f\x7f\ufffd/\\]|^[.\s]+")
_MOST_FILES, _LONGEST_NAME = 200, 200


class _Parts:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.fields: dict[str, str] = {}
        self.files: list[Path] = []

    def on_field(self, field: Any) -> None:
        self.fields[field.field_name.decode(errors="replace")] = (field.value or b"").decode(
            errors="replace"
        )

    def on_file(self, file: Any) -> None:
        name = _UNSAFE.sub("_", (file.file_name or b"").decode(errors="replace"))
        if not name:
            return
        if (
            len(name.encode()) > _LONGEST_NAME
            or len(self.files) >= _MOST_FILES
            or self._folder / name in self.files
        ):
            raise HTTPException(
                400, worded("Send at most 200 files at once, each with a short name of its own.")
            )
        if file.in_memory:
            file.flush_to_disk()
        file.file_object.flush()
        self.files.append(Path(file.actual_file_name.decode()).rename(self._folder / name))


async def receive(desk: Desk) -> Path:
    """Gives a new folder among the uploads that has them."""
    headers, uploads = desk.request.headers, desk.directory.uploads
    kind, options = parse_options_header(headers.get("content-type", ""))
    if kind != b"multipart/form-data" or not headers.get("content-length", "").isdigit():
        raise HTTPException(400, worded("Choose a file first."))
    uploads.mkdir(mode=0o700, exist_ok=True)
    # Room for its access copy too.
    most = min(desk.service.settings.media_mb << 20, shutil.disk_usage(uploads).free // 2)
    if int(headers["content-length"]) > most:
        raise HTTPException(
            413, worded("The server has room for {size:,} MB at once. Send less.", size=most >> 20)
        )
    (draft := uploads / f".{secrets.token_hex(10)}").mkdir(mode=0o700)
    parts = _Parts(draft)
    config = {"UPLOAD_DIR": str(draft), "UPLOAD_DELETE_TMP": False, "MAX_MEMORY_FILE_SIZE": 0}
    try:
        parser = FormParser(
            kind.decode(),
            parts.on_field,
            parts.on_file,
            boundary=options.get(b"boundary"),
            config=config,
        )
        async for chunk in desk.request.stream():
            await run_in_threadpool(parser.write, chunk)
        parser.finalize()
        if not desk.is_genuine(parts.fields.get("key")):
            raise HTTPException(403, FORGED)
        if not parts.files or set(draft.iterdir()) != set(parts.files):
            raise HTTPException(400, worded("Choose a file first."))
        await run_in_threadpool(seal_tree, draft)
        return draft.rename(draft.with_name(draft.name[1:]))
    except FormParserError:
        raise HTTPException(400, worded("Choose a file first.")) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
