"""A name that a document has marked as one, with its role and its number in an authority file.

donor: "Oake, Bram" <https://auth.example/p7>
"""

import re
from typing import NamedTuple

from kb.model.scripts import has_alphabet

_MARKED = re.compile(r'(?:([^"]{1,200}): )?"(.+)"(?: <([^<>]+)>)?', re.S)
_WOULD_SPLIT = re.compile('[;；、，\n]|^"')
_SCHEME = re.compile(r"^https?://(?:www\.)?|/$")


class Heading(NamedTuple):
    name: str
    role: str = ""
    authority: str = ""

    @property
    def marked(self) -> str:
        role, number = self.role.replace('"', "'")[:200], re.sub("[<>]", "", self.authority)
        return f"{role}: " * bool(role) + f'"{self.name}"' + f" <{number}>" * bool(number)

    @property
    def cell(self) -> str:
        """The bare name, where that says as much."""
        splits = _WOULD_SPLIT.search(self.name) or (
            "," in self.name and not has_alphabet(self.name)
        )
        return self.marked if self.name and (self.role or self.authority or splits) else self.name


def heading_in(cell: str) -> Heading | None:
    found = _MARKED.fullmatch(cell) if cell[-1:] in '">' else None
    # "A"; "B" is two names in quotation marks.
    if not found or re.search(r'"\s*[;；、,，]\s*"', found[2]):
        return None
    return Heading(found[2], found[1] or "", found[3] or "")


def number_key(authority: str) -> str:
    return f"<{_SCHEME.sub('', authority.strip())}>"
