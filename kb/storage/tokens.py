"""The tokens of staff and readers. Only their hashes are stored; they are random, so a fast hash is enough."""

import hmac
import json
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from enum import StrEnum
from hashlib import sha256
from typing import Any

from kb.model.errors import KnowledgeBaseError, NotFoundError, RefusedError
from kb.model.messages import worded
from kb.storage.directory import Directory
from kb.storage.durable import replace_file


class Role(StrEnum):
    """Each may do all that those before it may."""

    READER = "reader"
    CATALOGUER = "cataloguer"
    ADMIN = "admin"

    def includes(self, other: "Role") -> bool:
        return list(Role).index(self) >= list(Role).index(other)


@dataclass(frozen=True)
class Token:
    name: str
    created: str
    sha256: str
    role: Role = Role.ADMIN
    expires: str = ""
    """The last day on which it is valid."""

    @property
    def is_valid(self) -> bool:
        return not self.expires or date.today() <= date.fromisoformat(self.expires)


def _token(stored: dict[str, Any]) -> Token:
    token = Token(**stored)
    date.fromisoformat(token.expires or str(date.max))
    return replace(token, role=Role(token.role))


def _digest(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


def list_tokens(directory: Directory) -> list[Token]:
    try:
        return list(map(_token, json.loads(directory.tokens_file.read_bytes())))
    except FileNotFoundError:
        directory.pointer()
        return []
    except (ValueError, TypeError) as error:
        raise KnowledgeBaseError(
            f"{directory.tokens_file} is damaged ({error}). Delete it, and create the tokens again."
        ) from None


def find_token(directory: Directory, secret: str) -> Token | None:
    digest = _digest(secret)
    return next(
        (t for t in list_tokens(directory) if t.is_valid and hmac.compare_digest(t.sha256, digest)),
        None,
    )


@contextmanager
def _editing(directory: Directory) -> Iterator[list[Token]]:
    from filelock import FileLock

    directory.pointer()
    # A lock of its own, so that revoking never waits for a long load.
    with FileLock(directory.path / "tokens.lock", mode=0o600):
        tokens = list_tokens(directory)
        yield tokens
        content = json.dumps([asdict(token) for token in tokens], indent=2, ensure_ascii=False)
        replace_file(directory.tokens_file, content.encode() + b"\n")


def create_token(
    directory: Directory, name: str, role: Role = Role.ADMIN, expires: date | None = None
) -> str:
    if expires and expires < date.today():
        raise RefusedError(worded("{day} is past. Give a later day.", day=expires))
    if not name.strip() or not name.isprintable():
        raise RefusedError(
            worded("A token needs a name, such as that of the person who will use it.")
        )
    secret = f"vv_{secrets.token_urlsafe(32)}"
    with _editing(directory) as tokens:
        if any(token.name == name for token in tokens):
            raise RefusedError(
                worded(
                    "There is a token called {name!r}. Revoke it, or choose another name.",
                    name=name,
                )
            )
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        tokens.append(Token(name, now, _digest(secret), role, str(expires or "")))
    return secret


def revoke_token(directory: Directory, name: str) -> None:
    with _editing(directory) as tokens:
        if not any(token.name == name for token in tokens):
            raise NotFoundError("No token has that name. See: vivavoce token list")
        tokens[:] = [token for token in tokens if token.name != name]
