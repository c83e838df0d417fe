"""People, organisations and the other things that a cell names."""

import re

from kb.model.folding import fold, narrow
from kb.model.messages import worded
from kb.model.rdf import VV
from kb.model.values.model import Named, Pseudonym, Remark, Text, Unknown, Value
from kb.model.values.splitting import lifts, says_none, says_unknown

_ORGANISATION = re.compile(
    "(?:馆|社|院|所|局|厅|部|委|会|团|队|厂|站|校|署|处|室|组|办|台|中心|公司|大学|中学|小学|政府|集团|家族"
    "|재단|연구원|연구소|문화원|도서관|박물관|기록관|위원회|협회|학회|학교|센터|공사|회사|시청|군청|구청|도청|부|단"
    r"|archives?|library|museum|university|college|society|institute|association|foundation"
    r"|company|press|council|cent(?:er|re)|inc\.?|ltd\.?)$|^(?:universityof|\(주\)|주식회사)"
)
_SHORT_ORGANISATION = re.compile(
    "(?:公司|大学|政府|总统府|[史案化书物]馆|[务政法]院|[通报华央]社|^家属)$"
)
_YEAR_WORD = re.compile(r"(?<=\d{4})[년年]")
_HAN, _HANGUL = "[\u3400-\u9fff]", "[가-힣]"
_SEVERAL = re.compile(
    rf"{_HAN}{{2,3}}(?:[ /|]+{_HAN}{{2,3}})+|{_HANGUL}{{3}}(?:[ /|·ㆍ\u119e]+{_HANGUL}{{3}})+"
    rf"|{_HAN}{{2,3}}等(?:\d*人)?|{_HANGUL}{{3}} 외(?: ?\d+ ?[명인])?"
)
_AS_ONE_NAME = Remark(
    "warning",
    "several-names",
    worded("This looks like several people, but is kept as one name."),
    worded("If it is several, name each, with ; between them."),
)
_NO_NAME = re.compile(r"y|yes|true|x|o|是|有|需要|예|네|유|있음|[\W\d]*")
_NOT_A_PSEUDONYM = Remark(
    "error",
    "pseudonym",
    worded("This is no pseudonym."),
    worded("Give the pseudonym itself, or write: real name = pseudonym"),
)


def title_key(name: str) -> str:
    """`2021년 …사업` and `2021 … 사업` are one project."""
    return _YEAR_WORD.sub("", fold(name))


def agent_kind(name: str) -> str:
    """Where a field takes either, an ending such as 馆 or 재단 marks an organisation."""
    folded = fold(name)
    # Three characters are a personal name, whatever the last one is.
    if (len(folded) > 3 and _ORGANISATION.search(folded)) or _SHORT_ORGANISATION.search(folded):
        return VV.Organization
    return VV.Person


def read_name(text: str, kind: str) -> Value:
    if says_unknown(text) or says_none(text):
        return Unknown(text)
    kind = agent_kind(text) if kind == VV.Agent else kind
    key = title_key(text) if kind in (VV.Project, VV.Collection) else fold(text)
    several = kind == VV.Person and _SEVERAL.fullmatch(narrow(text))
    return Named(text, kind, text, key=key, remark=_AS_ONE_NAME if several else None)


def read_pseudonym(text: str) -> Value:
    """A name, or `real name = pseudonym`. An empty piece leaves its narrator as they are."""
    if not text or says_none(text) or lifts(text):
        return Text(text)
    real, _, alias = (part.strip() for part in re.sub("＝|->|→", "=", text).rpartition("="))
    faulty = _NO_NAME.fullmatch(fold(alias)) and "○" not in alias
    return Pseudonym(text, alias, real, remark=_NOT_A_PSEUDONYM if faulty else None)
