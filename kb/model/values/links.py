"""A web address with its caption: Front cover <https://media.example/1.jpg>"""

import re

from kb.model.messages import worded
from kb.model.values.model import Faulty, Remark, Value, WebLink

_LINK = re.compile(r"(?:(.*) )?<(https?://[^\s<>]+)>|(https?://[^\s<>]+)", re.S)
_NO_ADDRESS = Remark(
    "error",
    "address",
    worded("This is not a web address."),
    worded("Give one that starts with https:// or http://."),
)


def read_link(text: str) -> Value:
    if not (found := _LINK.fullmatch(text)):
        return Faulty(text, remark=_NO_ADDRESS)
    return WebLink(text, found[2] or found[3], found[1] or "")


def link_cell(address: str, caption: str = "") -> str:
    """Empty unless it is a web address."""
    address, caption = address.strip().replace(" ", "%20"), " ".join(caption.split())
    if not re.fullmatch(r"https?://[^\s<>]+", address):
        return ""
    return f"{caption} <{address}>" if caption and caption != address else address
