"""Who may publish what was withheld: someone who is asked, a script that says so, or any script."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, replace
from hashlib import sha256
from typing import TypeVar

from kb.derivation.access.exposure import Reopened
from kb.model.errors import RefusedError

T = TypeVar("T")

_MOST_LISTED = 20


def digest_of(reopened: Iterable[Reopened]) -> str:
    return sha256(repr(sorted(map(astuple, reopened))).encode()).hexdigest()


class WouldPublishError(RefusedError):
    def __init__(self, reopened: list[Reopened], remedy: str = "") -> None:
        self.reopened, self.remedy = reopened, remedy
        lines = [f"\n    {r.identifier} ({r.title}): {r.reason}" for r in reopened[:_MOST_LISTED]]
        lines += [f"\n    and {len(reopened) - _MOST_LISTED:,} more"] * (
            len(reopened) > _MOST_LISTED
        )
        super().__init__(
            f"This would publish all or part of {len(reopened):,} record(s) that are withheld:"
            f"{''.join(lines)}\nNothing was changed. {remedy}To go ahead, add --allow-publishing."
        )


@dataclass(frozen=True)
class Permission:
    allowed: bool = False
    """Yes to everything: --allow-publishing."""
    approved: str | None = None
    """The digest of what a person has seen and agreed to. None for a script."""
    ask: Callable[[list[Reopened], str], bool] | None = None

    forbidden: bool = False
    """No to everything, whatever has been agreed to: a cataloguer's."""

    def check(self, reopened: Iterable[Reopened], guarded: bool, remedy: str = "") -> None:
        """WouldPublishError, unless it may all be published. A script may, unless `guarded`."""
        reopened = list(reopened)
        if self.forbidden and reopened:
            raise WouldPublishError(reopened, remedy)
        is_script = self.approved is None and self.ask is None
        if self.allowed or (is_script and not guarded):
            return
        if reopened and self.approved != digest_of(reopened):
            raise WouldPublishError(reopened, remedy)

    def obtain(self, attempt: Callable[["Permission"], T]) -> T:
        """Asks with the lock let go, and then plans again: others may have written meanwhile."""
        permission = self
        while True:
            try:
                return attempt(permission)
            except WouldPublishError as refusal:
                if self.ask is None:
                    raise
                if not self.ask(refusal.reopened, refusal.remedy):
                    raise RefusedError("Nothing was changed.") from None
                permission = replace(self, approved=digest_of(refusal.reopened))


SCRIPT = Permission()
