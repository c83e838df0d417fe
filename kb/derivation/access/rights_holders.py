"""Whether the words in a field of rights only name a body.

Stricter than kb.model.values.bodies: a wrong yes here publishes a record.
"""

import re

from kb.model.folding import fold

_ORGANISATION = re.compile(
    "(?:馆|社|院|所|局|厅|部|委|会|团|队|厂|站|校|署|处|室|组|办|台|中心|公司|大学|中学|小学|政府|集团|家族"
    "|재단|연구원|연구소|문화원|도서관|박물관|기록관|위원회|협회|학회|학교|센터|공사|회사|시청|군청|구청|도청|부|단"
    r"|archives?|library|museum|university|college|society|institute|association|foundation"
    r"|company|press|council|cent(?:er|re)|inc\.?|ltd\.?)$|^(?:universityof|\(주\)|주식회사)"
)
_SHORT_ORGANISATION = re.compile(
    "(?:公司|大学|政府|总统府|[史案化书物]馆|[务政法]院|[通报华央]社|^家属)$"
)


def names_a_body(name: str) -> bool:
    folded = fold(name)
    is_long = len(folded) > 3 and _ORGANISATION.search(folded)
    return bool(is_long or _SHORT_ORGANISATION.search(folded))
