"""Valid rows for any profile, made from its shapes, so a test states only what it is about."""

import csv
import io
from itertools import count

from kb.model.rdf import VV
from kb.model.schema.schema import load_schema
from loaders.mapping.headers import header_indexes

SCHEMA = load_schema(())

_SAMPLES = {
    "date": "20200102",
    "count": "3",
    "size": "1024",
    "duration": "01:00:00",
    "language": "汉语",
    "address": "https://media.example/1.mp4",
    "contents": "1. 첫째 --00:00:00 --00:09:59\n2. 둘째 --00:10:00 --00:19:59",
    "sittings": "1차, 20210601, 철원군, 00시간30분00초",
    "extent": "파일 1개, 00시간30분00초, 82MB",
    "passages": "없음",
    "latitude": "38.1",
    "longitude": "127.3",
}
_BY_PROPERTY = {
    VV.matchOne: ("a" * 20, "b" * 20),
    VV.matchOther: ("c" * 20, "d" * 20),
    VV.verdict: ("accepted", "rejected"),
}
# Required as a group: one member is enough.
_GROUP_MEMBERS = {
    "dat59": {"录音文件大小": "1024", "纸质材料份数": "1"},
    "nlk-project": {"프로젝트 산출물": "총 1 건"},
    "nlk-collection": {"컬렉션 기획 및 결과물": "총 1 건", "시작일": "2020"},
    # One column alone is not taken for a table.
    "wht99-team": {"备注": ""},
    "wht99-equipment": {"备注": ""},
}
_serial = count(1)


def field_of(profile, name):
    (target,) = header_indexes(SCHEMA)[profile].named(name)
    return target.field


def sample(field, variant=0):
    """A valid value; each variant is another."""
    if field.vocabulary and field.reader == "term":
        concepts = field.vocabulary.concepts
        return SCHEMA.ontology.label(concepts[variant % len(concepts)], field.language)
    if field.shape.endswith("#rulingVerdict"):
        return ("closed", "open")[variant % 2]
    if field.path in _BY_PROPERTY:
        return _BY_PROPERTY[field.path][variant % 2]
    if field.reader in _SAMPLES:
        if not variant:
            return _SAMPLES[field.reader]
        if field.reader in ("language", "passages"):
            return {"language": "英语", "passages": "해당없음"}[field.reader]
        return _SAMPLES[field.reader].replace("3", "4").replace("1", "2")
    if field.reader in ("project", "collection") or (field.reader == "name" and field.in_key):
        return f"같은이름{variant or ''}"
    return f"v{next(_serial)}"


def row(profile, **cells):
    """Headers to text. A keyword is a field's name, or its English name with underscores."""
    made = {f.full_name: sample(f) for f in SCHEMA.profiles[profile].fields.values() if f.required}
    for name, text in (_GROUP_MEMBERS.get(profile, {}) | cells).items():
        found = header_indexes(SCHEMA)[profile].named(name)
        made[found[0].field.full_name if found else name] = text
    return made


def under_all_headers(profile):
    """Some profiles are only recognised from most of their headers."""
    return dict.fromkeys((f.full_name for f in profile.fields.values()), "") | row(profile.id)


def as_csv(rows, **dialect):
    output = io.StringIO()
    headers = list(dict.fromkeys(header for cells in rows for header in cells))
    writer = csv.DictWriter(output, headers, **dialect)
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue()


def write_csv(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(as_csv(rows), encoding="utf-8", newline="")
    return path


def interview(narrator="홍길동", number="N1", **cells):
    people = {
        "구술자": narrator,
        "구술자 식별기호": number,
        "면담자": "이몽룡",
        "면담자 식별기호": "I1",
    }
    return row("nlk-interview", **people | cells)


def rendition(profile, title, narrator="홍길동", number="N1", **cells):
    """A Korean item that belongs to `interview(narrator, number)`."""
    fields = SCHEMA.profiles[profile].fields.values()
    naming = next(field for field in fields if field.reader == "fileName")
    own = {
        "표제": title,
        "관리번호": f"{number}-I1",
        naming.name: f"같은이름-이몽룡-{narrator}-{naming.file_letter}-{next(_serial)}",
    }
    if any(field.name == "구술자" for field in fields):
        own |= {"구술자": narrator, "면담자": "이몽룡"}
    return row(profile, **own | cells)


def video(title, narrator="홍길동", number="N1", **cells):
    return rendition("nlk-video", title, narrator, number, **cells)


CLOSED = {"공개여부": "비공개", "비공개/제한적 공개사유": "본인 요청"}


def until(day):
    return CLOSED | {"공개여부": "제한적 공개", "제한적 공개연도": day}
