"""SRT and WebVTT, whose cues differ only in what this reader has no need of."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.values.model import Segment

_TIME = r"(?:(\d{1,3}):)?(\d\d?):(\d\d)(?:[.,](\d{1,3}))?"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}(?:\s.*)?")
_NOT_A_CUE = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)(?!\S)")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]*)>\s*")
_TAG = re.compile(r"</?(?:[biuvc]|ruby|rt|lang|font)\b[^<>]*>|<[\d:.]+>|\{\\[^{}]*\}", re.I)


class Cue(NamedTuple):
    start: float
    end: float
    lines: list[tuple[int, str]]
    """Each line of its text, with the line's number in the file."""

    def as_segment(self) -> Segment:
        text = "\n".join(line for _, line in self.lines)
        return Segment(None, "", None, int(self.start), -int(-self.end // 1), text)


def has_cues(text: str) -> bool:
    return any(_TIMING.fullmatch(line) for line in text.splitlines() if "-->" in line)


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return int(hours or 0) * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")


def _plain(line: str) -> str:
    return html.unescape(_TAG.sub("", _VOICE.sub(r"\1: ", line))).strip()


def read_cues(text: str, file: str) -> list[Cue]:
    return [cue for cue in _cues(re.split(r"\r\n?|\n", text), file) if cue.lines]


def _cues(lines: list[str], file: str) -> Iterator[Cue]:
    cue, in_comment = None, False
    for number, line in enumerate(lines, 1):
        opens_block = number == 1 or not lines[number - 2].strip()
        before_timing = number < len(lines) and "-->" in lines[number]
        if timing := _TIMING.fullmatch(line):
            yield from [cue] if cue else []
            cue = Cue(_seconds(*timing.groups()[:4]), _seconds(*timing.groups()[4:]), [])
            in_comment = False
        elif opens_block and _NOT_A_CUE.match(line):
            in_comment = True
        elif not line.strip():
            in_comment = False
        elif in_comment or (before_timing and (opens_block or line.strip().isdigit())):
            continue
        elif cue is None or "-->" in line or re.match(r"\s*\d[\d:.,\s]*--?>", line):
            # Words without their time could come from a closed passage.
            raise UnreadableFileError(
                worded(
                    "{file}: line {line} belongs to no time. Write times as 00:10:00,000 --> 00:10:05,000.",
                    file=file,
                    line=number,
                )
            )
        elif words := _plain(line):
            cue.lines.append((number, words))
    yield from [cue] if cue else []
