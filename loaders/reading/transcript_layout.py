"""The Korean guideline's layout of a transcript (IV, 2.10): numbered headings with their times."""

import re
import unicodedata

from kb.model.errors import UnreadableFileError
from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.measures import DURATION, seconds_of
from kb.model.values.model import Segment
from kb.model.values.timed import FILE

_DATE_OF_A_SITTING = re.compile(r"(?:면담 ?일시|일시)? ?:? ?\d{4}[\d .년월일/-]*(?:\(.\))? ?[(\[]")
_TIMES = re.compile(rf"[(\[] ?({DURATION}) ?(?:[-~〜∼–—]+ ?({DURATION})?)? ?[)\]]$")
_NUMBER = re.compile(r"([0-9]{1,3}) ?[.)] ?")
_LIKE_TIMES = re.compile(r"[(\[][^()]*\d(?::|[시분] ?)\d[^()]*[~〜∼]")
_SPEAKER = re.compile(r"(?:면담자|구술자|상황)[^:]{0,20}:")
_NEXT_FILE, _CAPTION = (
    re.compile(r"[<〈《] ?파일 ?\d+ ?[>〉》]"),
    re.compile(r"[*※ ]*(?:목차|본문)(?: ?상세 ?내용)?(?: ?기술)?[* ]*"),
)


def read_layout(text: str, file: str) -> list[Segment]:
    """What stands before the first heading is the form's head, and is left out."""
    found: list[tuple[Segment, list[str]]] = []
    recording: tuple[tuple[str, str], ...] = ()
    for line_number, typed in enumerate(unicodedata.normalize("NFC", text).splitlines(), 1):
        typed = " ".join(typed.split())
        line = narrow(typed)
        if not found and _DATE_OF_A_SITTING.match(line):
            continue
        number, times = _NUMBER.match(line), None if _SPEAKER.match(line) else _TIMES.search(line)
        following = bool(found and number and int(number[1]) == (found[-1][0].number or 0) + 1)
        if (times and (number or times[2])) or (following and not _LIKE_TIMES.search(line)):
            start, end = (
                (seconds_of(time) if time else None for time in times.groups())
                if times
                else (None, None)
            )
            # As typed, unless narrowing has moved its characters.
            title = (typed if len(typed) == len(line) else line)[
                number.end() if number else 0 : times.start() if times else None
            ]
            found.append(
                (
                    Segment(
                        int(number[1]) if number else None,
                        title.strip(),
                        None,
                        start,
                        end,
                        "",
                        recording,
                    ),
                    [],
                )
            )
        elif _LIKE_TIMES.search(line) and not _SPEAKER.match(line):
            # Its words would run on under the heading before, and so escape a closed passage.
            raise UnreadableFileError(
                worded(
                    "{file}: the times in line {line} cannot be read. Write (00:10:00~00:19:59).",
                    file=file,
                    line=line_number,
                )
            )
        elif _NEXT_FILE.fullmatch(line):
            recording = ((FILE, line[1:-1].strip()),)
            found += [(Segment(None, "", None, None, None, "", recording), [])] * bool(found)
        elif found and line and not _CAPTION.fullmatch(line):
            found[-1][1].append(typed)
    spoken = {segment.title for segment, lines in found if lines}
    # The contents at the top name each heading once before its text does.
    return list(
        dict.fromkeys(
            segment._replace(text="\n".join(lines))
            for segment, lines in found
            if lines or (segment.title and segment.title not in spoken)
        )
    )
