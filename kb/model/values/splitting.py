"""Several values in one cell, their lead-ins, and the words for "unknown"."""

import re
from collections.abc import Iterator

from kb.model.folding import fold

SEMICOLON = re.compile("[;；]")
LINE_OR_SEMICOLON = re.compile("[;；\n]")
ENUMERATION = re.compile("[、]")
ANY_COMMA = re.compile("[、,，]")

_OPENING, _CLOSING = "([（《【〔「『", ")]）》】〕」』"
_BRACKET = re.compile(f"[{re.escape(_OPENING + _CLOSING)}]")
# Neither the colon of a time of day nor that of a web address.
_LEAD_IN = re.compile(
    r"([^:：]{1,40}?)\s*(?:(?<!\d)[:：]|[:：](?!\d\d(?!\d)))(?!//)\s*(\S.*)", re.S
)
_UNKNOWN = re.compile("不详|不明|未详|未知|佚名|미상|불명|unknown|0{8}|-{4,}")
_NONE = re.compile("无|暂无|없음|해당없음|해당사항없음|n/a|none|[-—–/]+")
_LIFTING = re.compile("无|否|없음|해당없음|해당사항없음|아니[오요]|none|no")


def split(text: str, separator: re.Pattern[str], keep_empty: bool = False) -> list[str]:
    """The pieces between separators that stand outside any brackets."""
    pieces = separator.split(text)
    if len(pieces) == 1:
        return pieces
    if _BRACKET.search(text) and _depth(text) == 0:
        cuts = [c for c in separator.finditer(text) if _depth(text[: c.start()]) <= 0]
        starts = [0, *(cut.end() for cut in cuts)]
        ends = [*(cut.start() for cut in cuts), len(text)]
        pieces = [text[start:end] for start, end in zip(starts, ends, strict=True)]
    pieces = list(map(str.strip, pieces))
    return pieces if keep_empty else [piece for piece in pieces if piece]


def _depth(text: str) -> int:
    return sum(map(text.count, _OPENING)) - sum(map(text.count, _CLOSING))


def take_lead_in(text: str) -> tuple[str, str]:
    """("导演", "周七") from "导演：周七"; the role is empty where there is none."""
    match = _LEAD_IN.fullmatch(text)
    return (match[1].strip(), match[2]) if match and _depth(match[1]) == 0 else ("", text)


def listed(text: str, inner: re.Pattern[str], lead_in: bool) -> Iterator[tuple[str, str]]:
    """(role, value) for each value. A role holds until the next role or semicolon."""
    for group in split(text, LINE_OR_SEMICOLON):
        role, rest = take_lead_in(group) if lead_in else ("", group)
        for piece in split(rest, inner):
            own_role, value = take_lead_in(piece) if role else ("", piece)
            role = own_role or role
            yield role, value


def says_unknown(text: str) -> bool:
    return len(text) <= 12 and _UNKNOWN.fullmatch(fold(text)) is not None


def says_none(text: str) -> bool:
    return len(text) <= 12 and _NONE.fullmatch(fold(text)) is not None


def lifts(text: str) -> bool:
    """Whether it says outright that there is none. A dash only fills the cell."""
    return len(text) <= 12 and _LIFTING.fullmatch(fold(text)) is not None
