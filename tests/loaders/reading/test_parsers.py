"""Seeded properties of the readers and parsers that we wrote."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kb.model.errors import UnreadableFileError
from kb.model.values.contents import read_contents, write_contents
from kb.model.values.dates import parse_date
from kb.model.values.measures import clock, parse_count, parse_duration, parse_size
from kb.model.values.model import Segment
from kb.model.values.passages import read_passages
from kb.model.values.readers import READERS, read_cell
from kb.model.values.sittings import read_sittings
from kb.model.values.timed import read_timed, write_timed
from loaders.reading.subtitles import read_cues
from tests.support.archives import Archive, read
from tests.support.documents import OHMS, dbf, ead, unit, workbook
from tests.support.rows import SCHEMA, as_csv, row

PIECES = [
    *"0123456789.-/~:;,、，()（）[] \n年月日년월일시분초차p음民國前〇十²٣",
    "00:10:00",
    "1950",
    "--",
    "파일",
    "MB",
    "May",
]
NOISE = st.lists(
    st.sampled_from(PIECES) | st.characters(codec="utf-8"), min_size=1, max_size=16
).map("".join)
WORDS = st.text("가나다abc甲乙", min_size=1, max_size=8)
SECONDS = st.integers(0, 99 * 3600)
DAYS = st.dates(date(1912, 1, 1), date(2100, 12, 31))
FIELDS = {f.reader: f for profile in SCHEMA.profiles.values() for f in profile.fields.values()}


@pytest.mark.parametrize("reader", READERS)
@settings(max_examples=40)
@given(text=NOISE.map(str.strip).filter(bool))
def test_a_reader_takes_any_text_and_loses_no_word(reader, text):
    kept = "".join(v.role + v.text for v in read_cell(text, FIELDS[reader], SCHEMA.ontology))
    assert {c for c in text if c.isalnum()} <= set(kept)


@given(DAYS, st.sampled_from([
    "{y}{m:02}{d:02}", "{y}-{m:02}-{d:02}", "{y}/{m}/{d}", "{y}. {m}. {d}.", "{y}年{m}月{d}日",
    "{y}년 {m}월 {d}일", "民國{r}年{m}月{d}日", "단기 {k}년 {m}월 {d}일", "{day:%B} {d}, {y}", "{d} {day:%b} {y}",
]), st.booleans())  # fmt: skip
def test_every_form_of_a_day_gives_that_day(day, form, wide):
    text = form.format(
        y=day.year, m=day.month, d=day.day, r=day.year - 1911, k=day.year + 2333, day=day
    )
    when = parse_date(text.translate({c: c + 0xFEE0 for c in range(33, 127)}) if wide else text)
    assert (when.earliest, when.latest) == (day, day)


@given(SECONDS, st.integers(0, 10**12))
def test_measures(seconds, number):
    hours, minutes, rest = clock(seconds).split(":")
    assert (
        parse_duration(clock(seconds))
        == parse_duration(f"{hours}시간{minutes}분{rest}초")
        == seconds
    )
    assert parse_count(f"{number:,}") == parse_size(f"{number}KB") >> 10 == number


@given(
    st.lists(
        st.tuples(WORDS, st.none() | st.tuples(st.integers(1, 9), st.integers(9, 99)), SECONDS),
        min_size=1,
    )
)
def test_a_contents_list_is_read_as_it_was_written(entries):
    segments = tuple(
        Segment(n, title, pages, at, at + 5) for n, (title, pages, at) in enumerate(entries, 1)
    )
    assert read_contents(write_contents(segments)).segments == segments


@given(
    st.lists(
        st.tuples(st.just("") | WORDS, st.none() | SECONDS, WORDS | st.just("[00:00:01] a\n[-]"))
    )
)
def test_timed_text_is_read_as_it_was_written(entries):
    segments = tuple(Segment(None, title, None, at, None, text) for title, at, text in entries)
    assert read_timed(write_timed(segments)) == segments


@given(st.lists(st.tuples(DAYS, SECONDS), min_size=1, max_size=5))
def test_sittings_and_passages(entries):
    sittings = read_sittings(
        "\n".join(f"{n}차, {d:%Y%m%d}, 철원군, {clock(s)}" for n, (d, s) in enumerate(entries, 1))
    )
    assert [(s.when.earliest, s.seconds) for s in sittings.sittings] == entries
    passages = read_passages(
        "\n".join(f"f, x, {clock(s)}, {clock(s + 1)}, why, {d:%Y%m%d}" for d, s in entries)
    )
    assert [(p.opens, p.start) for p in passages.passages] == entries


@given(
    st.lists(st.tuples(SECONDS, WORDS), min_size=1), st.booleans(), st.sampled_from(["\n", "\r\n"])
)
def test_subtitles(cues, as_vtt, end):
    mark = "." if as_vtt else ","
    blocks = [
        f"{n}{end}{clock(at)}{mark}250 --> {clock(at + 1)}{mark}500{end}<i>{text}</i>"
        for n, (at, text) in enumerate(cues)
    ]
    found = read_cues((2 * end).join(["WEBVTT", "NOTE by us"] * as_vtt + blocks), "f")
    assert [cue.as_segment()[3:6] for cue in found] == [(at, at + 2, text) for at, text in cues]


def test_words_without_a_time_are_refused():
    with pytest.raises(UnreadableFileError, match="line 5"):
        read_cues("1\n00:00:01,000 --> 00:00:02,000\nA\n\n00:10:0x,000 --> 00:10:02,000\nB", "f")


SAMPLES = {
    "ohms": OHMS.encode(),
    "ead": ead(unit("A", unit("B", "<odd><p>x</p></odd>"))).encode(),
    "dbf": dbf([["cjbh", "tm", "ksz"], ["1", "题名", "张三"]]),
    "csv": as_csv([row("dat59")]).encode("gb18030"),
    "xlsx": workbook(
        lambda _, sheet: (sheet.write_row(0, 0, ["id", "title"]), sheet.write_row(1, 0, [1, "=A1"]))
    ),
    "turtle": b'<urn:a> a <https://w3id.org/vivavoce/ontology#Item> ; <http://purl.org/dc/terms/title> "A" .',
    "dspace": b'<dublin_core><dcvalue element="title">A</dcvalue>'
    b'<dcvalue element="identifier">1</dcvalue></dublin_core>',
}


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=50)
@given(data=st.data())
def test_a_damaged_file_gives_records_or_an_error(kind, data):
    content = SAMPLES[kind]
    start = data.draw(st.integers(0, len(content)))
    end = data.draw(st.sampled_from([start, start + 1, start + 9, len(content)]))
    batch = read(content[:start] + data.draw(st.binary(max_size=2)) + content[end:])
    assert batch.records or batch.problems


TREES = st.recursive(
    st.tuples(st.booleans(), st.just([])),
    lambda t: st.tuples(st.booleans(), st.lists(t, max_size=3)),
    max_leaves=8,
)


@settings(max_examples=20)
@given(st.lists(TREES, min_size=1, max_size=3))
def test_any_tree_of_components_is_read_whole(trees):
    leaves = []

    def written(tree, closed):
        internal, children = tree
        leaves.extend([closed or internal] * (not children))
        inside = "".join(written(child, closed or internal) for child in children)
        return unit("same", inside, 'audience="internal"' * internal)

    archive = Archive(ead("".join(written(tree, False) for tree in trees)))
    assert [len(view.labels("Item")) for view in (archive.staff, archive.public)] == [
        len(leaves),
        leaves.count(False),
    ]
