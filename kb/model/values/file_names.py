"""The Korean guideline's file names: collection-interviewer-narrator-type-number."""

import re
from functools import lru_cache

from kb.model.folding import fold, narrow
from kb.model.messages import worded
from kb.model.values.model import FileList, FileName, Remark
from kb.model.values.splitting import split

SEPARATOR = re.compile("[;；,，\n]")

_ENDING = r"-(V|A|F|im|tx|re|ag)-?(\d+)((?:\.[A-Za-z]\w{1,4})?)"
_TYPE_AND_NUMBER = re.compile(_ENDING + "$", re.I)
_WITHIN_PROSE = re.compile(r"[^\s;,()]+" + _ENDING, re.I)
_RANGE = re.compile(r"([^\s;,()]+-(?:V|A|F|im|tx|re|ag)-?)(\d{1,6}) ?[~〜∼] ?(\d{1,6})", re.I)
_TOTAL = re.compile(
    r"총 ?(?:파일 ?)?(?:[건개]?수)? ?[(:]? ?(\d{1,6})(?![\d:.,]| ?[시분초쪽회면A-Za-z])"
)
_LONGEST_RANGE = 1000


@lru_cache(maxsize=32768)
def file_key(name: str) -> str:
    """The same for `-V1` and `-V-1`, and whatever the spacing."""
    compact = "".join(narrow(name).split())
    return _TYPE_AND_NUMBER.sub(lambda m: f"-{m[1].lower()}-{m[2]}{m[3]}", compact)


def read_file_name(name: str, letter: str) -> FileName:
    key = file_key(name)
    ending = _TYPE_AND_NUMBER.search(key)
    parts = tuple(map(fold, key[: ending.start()].rsplit("-", 2))) if ending else ()
    remark = None
    if not ending or len(parts) != 3 or ending[1] != letter.lower():
        message = worded("The file name is off the guideline's pattern.")
        remark = Remark(
            "warning",
            "file-name",
            message,
            worded("Write 컬렉션명-면담자-구술자-{letter}-번호.", letter=letter),
        )
    return FileName(name, parts if len(parts) == 3 else (), key=key, remark=remark)


def named_in(text: str) -> list[str]:
    """The files that a sentence names, one by one or as a range."""
    names = [found[0] for found in _WITHIN_PROSE.finditer(narrow(text))]
    for first in _RANGE.finditer(narrow(text)):
        numbers = range(int(first[2]), min(int(first[3]), int(first[2]) + _LONGEST_RANGE) + 1)
        names += [f"{first[1]}{number:0{len(first[2])}}" for number in numbers]
    return list(dict.fromkeys(names))


def read_file_list(text: str) -> FileList:
    named, remark = named_in(text), None
    listed = len(set(map(file_key, named)))
    if named and (total := _TOTAL.search(narrow(text))) and int(total[1]) != listed:
        message = worded(
            "The total says {total} files, but {listed} are listed.",
            total=int(total[1]),
            listed=listed,
        )
        remedy = worded("List each one, or correct the total.")
        remark = Remark("warning", "file-count", message, remedy)
    names = map(file_key, (*split(text, SEPARATOR), *named))
    return FileList(text, tuple(dict.fromkeys(names)), remark=remark)
