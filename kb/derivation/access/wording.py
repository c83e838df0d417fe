"""What some words say about access: that it is restricted, nothing, or something not recognised."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from kb.derivation.access.rights_holders import names_a_body
from kb.model.folding import fold_sentence, narrow
from kb.model.schema.word_lists import WordLists
from kb.model.values.splitting import says_none

# A full stop ends no sentence after an initial, as in U.S. Code, or within an address or brackets.
_SENTENCE_END = re.compile(
    r"(?<=[^\sA-Z.][.!?])(?<!\b[A-Z][a-z]\.)(?<!\bInc\.)(?![^\[\]()]{0,80}[\])])\s+|(?<=[。！？])|\n"
)
_CLAUSE_END = re.compile(r";")
_BRACKETED = re.compile(r"[\[(【〔<{]([^\[\]()【】〔〕<>{}]{1,200})[\])】〕>}]|\*+([^*]{1,60})\*+")
_PART_END = re.compile(r"[;:,/|_!※*=~–—]|(?<![a-z])-|-(?![a-z])")
_LETTER = re.compile(r"[^\W\d_]")
_ADDRESS = re.compile(r"(?:https?://|www\.)\S+|\S+@\S+\.\w+")
_CONTACT = re.compile(r"(?:please )?contact\b|.*(?:联系|洽询|문의)")
_LEAD_IN = re.compile(r"[^:]{1,12}[权者人方자처]限?:")
_DATED = re.compile(
    r"\W*(?:\d{4}\D{0,2}(?:\d\d?\D{0,2}){0,2}|(?:\w{1,9}\W+){1,2}\d{4}|(?:\d\d?[./-]){2}\d\d)\W*"
)
_FILE_NAME = re.compile(r"\S+\.[a-z]{3,4}|\S+-ag-?\d+")
_WORD_GAP = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_TELLING = (
    *("restricting", "restricting_in_remarks", "restricting_in_speech"),
    *("labels", "publishing", "harmless"),
)
"""Outside a field about access, text that has nothing of these lists restricts nothing."""
_LONGEST_QUOTE, _LONGEST_REMARK = 2000, 100


class Finding(NamedTuple):
    words: str
    certain: bool = True
    """False where the words are only not recognised."""
    detail: str = ""
    """What differs from record to record, such as a date, and so is left out of the words."""


def _sentences(text: str) -> Iterator[str]:
    return filter(None, map(str.strip, _SENTENCE_END.split(text)))


def _is_only(lists: WordLists, name: str, text: str) -> bool:
    """Whether it has an entry of the list, and otherwise nothing but filler."""
    rest = lists.without(name, text)
    return rest != text and not _LETTER.search(lists.without("filler", rest))


def _has_tag(lists: WordLists, plain: str, typed: str, place: str) -> bool:
    """A label that stands apart: [closed], or RESTRICTED: …"""
    if not lists.has("labels", plain):
        return False
    tags = [square or starred for square, starred in _BRACKETED.findall(plain)]
    if place != "speech":
        tags.append(_BRACKETED.sub("", plain))
    parts = [part for tag in tags for part in _PART_END.split(tag) if part.strip()]
    if place == "prose" and not _BRACKETED.search(plain):
        # A tag stands at one end: not as in "Signed, Sealed, Delivered".
        parts = parts[:1] + parts[-1:]
    for part in parts:
        if _is_only(lists, "labels", part):
            opening = place == "prose" and plain.startswith(part)
            # "Closed: the mill's last year" and 秘密 are titles.
            is_title = opening and len(part) < 8 and not typed[: len(part)].isupper()
            if not is_title or lists.has("restricting_in_remarks", part):
                return True
    return False


def _restricts(lists: WordLists, sentence: str, place: str) -> bool:
    plain = lists.without("harmless", fold_sentence(sentence)).strip(" .。")
    if place == "speech":
        # The transcriber's marks are remarks, and the rest is a story.
        marks = (square or starred for square, starred in _BRACKETED.findall(plain))
        return (
            lists.has("restricting_in_speech", plain.partition(": ")[2] or plain)
            or any(_is_remark(lists, mark) for mark in marks)
            or _has_tag(lists, plain, sentence, place)
        )
    if place == "conditions":
        return _is_remark(lists, plain) or lists.has("labels", plain)
    if _is_remark(lists, plain) if place == "remarks" else lists.has("restricting", plain):
        return True
    if _hesitates(lists, plain) and (
        place == "remarks"
        or (lists.has("of_the_record", plain) and not lists.has("narrating", plain))
    ):
        return True
    tags = (square or starred for square, starred in _BRACKETED.findall(plain))
    return _has_tag(lists, plain, narrow(sentence), place) or any(
        _is_remark(lists, tag) for tag in tags
    )


def _hesitates(lists: WordLists, plain: str) -> bool:
    return lists.has("publishing", plain) and lists.has("hesitant", plain)


def _is_remark(lists: WordLists, plain: str) -> bool:
    return lists.has("restricting", plain) or lists.has("restricting_in_remarks", plain)


def _is_recognised(lists: WordLists, clause: str) -> bool:
    """As open wording, or as being about copyright, copying, handling or who holds a right."""
    folded = fold_sentence(clause).strip(" .。")
    plain = lists.without("harmless", folded)
    if lists.has("conditions", plain):
        return False
    if "©" in clause or "ⓒ" in clause or lists.has("rights", plain) or _CONTACT.match(plain):
        return True
    rest = lists.without("filler", lists.without("open", plain))
    if not _LETTER.search(rest):
        # Filler alone, such as "research only", says neither.
        return plain != folded or lists.has("open", plain) or says_none(clause)
    if lead_in := _LEAD_IN.match(plain):
        plain = plain[lead_in.end() :]
    holders = [name.strip() for name in re.split("[、,]", plain)]
    return all(_names_a_holder(lists, name, bool(lead_in)) for name in holders if name)


def _names_a_holder(lists: WordLists, name: str, after_lead_in: bool) -> bool:
    """A bare personal name cannot be told from "Ask Mary", and so is not recognised."""
    if _ADDRESS.fullmatch(name) or _is_only(lists, "open", name):
        return True
    is_short = len(name.split()) <= 7 if name.isascii() else len(name) <= 24
    is_body = is_short and names_a_body(name)
    return is_body or (after_lead_in and len(name) <= 3)


@lru_cache(maxsize=65536)
def read_wording(text: str, place: str, lists: WordLists) -> Finding | None:
    """`place` is conditions, remarks, prose or speech. The finding quotes the sentences at fault."""
    if not _LETTER.search(text):
        return None
    if place != "conditions" and not lists.may_have(_TELLING, fold_sentence(text)):
        return None
    sentences = list(_sentences(text))
    if found := [sentence for sentence in sentences if _restricts(lists, sentence, place)]:
        # In a statement of rights or a short note, the sentences qualify each other.
        whole = place == "remarks" and len(text) < 300
        if place == "conditions":
            found = [s for s in sentences if s in found or not _all_recognised(lists, s)]
        return _quoting(text if whole else " ".join(found))
    if place == "conditions" and (
        unknown := [sentence for sentence in sentences if not _all_recognised(lists, sentence)]
    ):
        return _quoting(" ".join(unknown))._replace(certain=False)
    return None


def _all_recognised(lists: WordLists, sentence: str) -> bool:
    clauses = _CLAUSE_END.split(sentence.replace("；", ";"))
    return all(_is_recognised(lists, clause) for clause in clauses if _LETTER.search(clause))


def _quoting(text: str) -> Finding:
    words = " ".join(text.split())
    if len(words) <= _LONGEST_QUOTE:
        return Finding(words)
    return Finding(words[:_LONGEST_QUOTE] + "…", detail=words)


def says_open(text: str, lists: WordLists) -> bool:
    return _is_only(lists, "open", fold_sentence(text))


def _plain_header(header: str) -> str:
    return fold_sentence(_WORD_GAP.sub(" ", header.replace("'", ""))).strip()


@lru_cache(maxsize=4096)
def column_purpose(header: str, lists: WordLists) -> str:
    """restricting, consent, or nothing."""
    plain = _plain_header(header)
    if lists.has("other_columns", plain):
        return ""
    if lists.has("restricting_columns", plain):
        return "restricting"
    return "consent" if lists.has("consent_columns", plain) else ""


@lru_cache(maxsize=65536)
def read_column(header: str, text: str, lists: WordLists) -> Finding | None:
    """A cell of a column that fills no field. Its header says what yes and no mean."""
    purpose, answer = column_purpose(header, lists), fold_sentence(text).strip(" .。")
    if not purpose:
        is_note = len(text.encode()) <= _LONGEST_REMARK or lists.has(
            "note_columns", _plain_header(header)
        )
        return read_wording(text, "remarks" if is_note else "prose", lists)
    quoted = _quoting(f"{header}: {text}")
    if purpose == "restricting":
        if lists.is_just("no", answer) or says_none(text):
            return None
        if _DATED.fullmatch(answer):
            return Finding(header, detail=text)
        harmless = lists.has("harmless", answer) or lists.has("open", answer)
        agrees = lists.is_just("yes", answer) or not harmless
        return quoted if agrees or read_wording(text, "conditions", lists) else None
    # Under a Korean header X is no, and under an English one it is a tick.
    if (
        lists.is_just("no", answer)
        or answer in ("×", "✗")
        or (answer == "x" and not header.isascii())
    ):
        return quoted
    if lists.is_just("yes", answer) or _DATED.fullmatch(answer) or _FILE_NAME.fullmatch(answer):
        return None
    if found := read_wording(text, "conditions", lists):
        answers = [
            part.strip()
            for part in re.split(r"[,;(]| (?=\d)", answer.rstrip(")"), maxsplit=2)
            if part.strip()
        ]
        if all(
            lists.is_just("yes", a) or _DATED.fullmatch(a) or says_open(a, lists) for a in answers
        ):
            return None
        return quoted._replace(certain=found.certain)
    # "None on file" and "unknown" are harmless as conditions, but are no consent.
    lacking = says_none(text) or re.match("none|n/a|unknown|不详|미상", answer)
    return quoted._replace(certain=False) if lacking or not _LETTER.search(text) else None
