"""A latitude or a longitude, in decimal degrees or in degrees, minutes and seconds."""

import re
from decimal import Decimal

from kb.model.folding import fold
from kb.model.messages import worded
from kb.model.values.model import Degrees, Faulty, Remark, Value

LATITUDE, LONGITUDE = 90, 180
_SIDES = {
    LATITUDE: (("n", "北纬", "북위", "+", ""), ("s", "南纬", "남위", "-", "−")),
    LONGITUDE: (("e", "东经", "동경", "+", ""), ("w", "西经", "서경", "-", "−")),
}
_PART = r"(\d{1,3}(?:\.\d{1,20})?)"
_ANGLE = re.compile(
    rf"(\D{{0,2}}){_PART}(?:[°度도](?:{_PART}['′分분](?:{_PART}(?:[\"″秒초]|′′|''))?)?)?(\D?)",
    re.ASCII,
)
_ELEVEN_CENTIMETRES = Decimal("0.000001")


def read_degrees(text: str, limit: int) -> Value:
    positive, negative = _SIDES[limit]
    if (found := _ANGLE.fullmatch(fold(text))) and (side := found[1] + found[5]) in (
        positive + negative
    ):
        whole, minutes, seconds = (Decimal(part or 0) for part in found.groups()[1:4])
        angle = (whole + minutes / 60 + seconds / 3600).quantize(_ELEVEN_CENTIMETRES)
        if angle <= limit and max(minutes, seconds) < 60:
            return Degrees(text, -angle if side in negative else angle)
    message = worded("This is not an angle from -{limit} to {limit} degrees.", limit=limit)
    remedy = worded("Write it as 38.1467 or as 38°08′48″N. Are the two columns swapped?")
    return Faulty(text, remark=Remark("error", "coordinate", message, remedy))
