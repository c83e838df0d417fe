"""What a person wrote in a comment, without what the spreadsheet put around it."""

import re
import unicodedata

from loaders.reading import limits
from loaders.reading.sheets import without_controls

# Excel translates this notice and the labels after it, but not its link.
_THREAD_NOTICE = re.compile(r"\A\[[^\]\n]+\]\s+[^\n]*linkid=870924")
_THREAD_LABEL = re.compile(r"^(?:(?:Comment|Reply):|\S[^\n]{0,20}[:：](?=\n[ \t]))\s*", re.M)


def comment_text(text: str, author: str = "") -> str:
    text = without_controls(text[: limits.CELL_CHARACTERS]).strip()
    text, threaded = _THREAD_NOTICE.subn("", text)
    if threaded:
        text = _THREAD_LABEL.sub("", text)
    else:
        # Only a known name goes: a first line such as "Restricted:" is the message.
        first, _, rest = text.partition("\n")
        names = {author.strip(), "Author"} - {""}
        if first.rstrip().endswith((":", "：")) and first.rstrip()[:-1].rstrip() in names:
            text = rest
    return unicodedata.normalize("NFC", text.strip())
