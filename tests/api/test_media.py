"""Files are served under the same access as their records."""

import io
import os
import shutil

import av
import bagit
import pytest
from PIL import Image

import api
from kb.storage.directory import Directory
from kb.storage.tokens import Role, create_token
from tests.support.desk import Desk
from tests.support.media import film, picture, srt, wav
from tests.support.programs import serving, values
from tests.support.rows import row

SECRET = "Kim Secret, 37.5N"


def item(**cells):
    return {"identifier": "A1", "title": "Ferry", "narrator": "Ann Lee", "access": "open"} | cells


def bearer(kb, role):
    return {"Authorization": f"Bearer {create_token(Directory(kb), role, Role(role))}"}


def photograph(path):
    exif = Image.Exif()
    exif[0x013B] = SECRET
    return picture(path, (400, 300), exif=exif)


def file_id(kb, name):
    return values(kb, f'?x vv:fileName "{name}"')[0][-20:]


def served(kb, view="public"):
    return len(values(kb, "[] vv:servedFile ?x", view))


@pytest.fixture
def desk(kb):
    desk = Desk(kb)
    desk.load([item()])
    return desk


def test_attaching_again_neither_shows_nor_hides_a_transcript(desk, tmp_path):
    (tmp_path / "notes.txt").write_text("We crossed at dawn.")
    srt(tmp_path / "tape.srt", ("00:01", "00:05", "The toll was a penny."))
    desk("attach notes.txt --item A1 --publish")
    desk("attach tape.srt --item A1 --unpublish")
    desk("attach notes.txt tape.srt --item A1")
    assert desk.shows("dawn", "penny") == ["dawn"]
    (tmp_path / "notes.txt").write_text("We crossed at dusk.")
    srt(tmp_path / "tape.srt", ("00:01", "00:05", "The toll was a shilling."))
    desk("attach notes.txt tape.srt --item A1")
    assert not desk.shows("dawn", "dusk", "shilling")


@pytest.mark.parametrize("again", ["full/tape.srt", "moved/tape.srt", "full/renamed.srt", "edited"])
def test_held_words_stay_held_beside_a_transcript_of_the_same_name(desk, tmp_path, again):
    for folder in ("cut", "full", "moved"):
        (tmp_path / folder).mkdir()
    srt(tmp_path / "cut/tape.srt", ("00:01", "00:05", "We crossed at dawn."))
    srt(tmp_path / "full/tape.srt", ("00:01", "00:05", "We bribed the guard."))
    desk("attach cut/tape.srt --item A1")
    desk("attach full/tape.srt --item A1 --unpublish")
    if again == "edited":
        srt(tmp_path / (again := "full/tape.srt"), ("00:01", "00:05", "We bribed both guards."))
    (tmp_path / "full/tape.srt").rename(tmp_path / again)
    desk(f"attach {again} --item A1")
    assert desk.shows("dawn", "bribed") == ["dawn"]
    desk(f"attach {again} --item A1 --publish")
    desk(f"attach {again} --item A1")
    assert desk.shows("bribed")


def test_a_file_from_attaching_to_closing(desk, kb, tmp_path):
    wav(tmp_path / "A1.wav", seconds=3), photograph(tmp_path / "A1.jpg")
    srt(tmp_path / "A1.srt", ("00:01", "00:02", "the <river> & I"))
    desk("attach A1.wav A1.jpg A1.srt")
    sound, still, staff = file_id(kb, "A1.wav"), file_id(kb, "A1.jpg"), bearer(kb, "cataloguer")
    paths = [f"/media/{sound}", f"/media/{sound}/captions.vtt", f"/media/{still}/thumbnail"]
    with serving(kb) as server:

        def statuses(**options):
            return {server.get(path, **options).status_code for path in paths}

        assert (statuses(), statuses(headers=staff)) == ({404}, {200})
        desk("attach A1.wav A1.jpg --publish")
        assert statuses() == {200}
        whole, part = server.get(paths[0]), server.get(paths[0], headers={"Range": "bytes=100-199"})
        assert (part.status_code, part.content) == (206, whole.content[100:200])
        assert whole.headers["cache-control"] == "private, no-cache"
        assert "sandbox" in whole.headers["content-security-policy"]
        again = {"If-None-Match": whole.headers["etag"]}
        assert server.get(paths[0], headers=again).status_code == 304
        assert "00:00:01.000 --> " in server.get(paths[1]).text
        assert "&amp; I" in server.get(paths[1]).text
        assert SECRET.encode() not in server.get(f"/media/{still}").content
        assert server.get(f"/media/{still}/master").status_code == 404
        master = server.get(f"/media/{still}/master", headers=staff)
        assert master.content == (tmp_path / "A1.jpg").read_bytes()
        assert master.headers["content-disposition"].startswith("attachment")
        desk.load([item(access="closed")])
        assert statuses() == statuses(headers=again) == {404}
        for path in (
            "/media/..%2Ftokens.json",
            "/media/%00",
            f"/media/{sound}/../../vivavoce.json",
        ):
            assert server.get(path, headers=staff).status_code == 404


@pytest.mark.parametrize(
    ("cells", "public", "readers"),
    [
        ({}, 1, 1),
        ({"access": "reading room"}, 0, 1),
        ({"access": "館內閱覽"}, 0, 1),
        ({"access": "내부"}, 0, 0),
        ({"access": "内部"}, 0, 0),
        ({"access": "description only"}, 0, 0),
        ({"access": "reading room", "closed until": "2999-01-01"}, 0, 0),
        ({"access": "reading room", "closed passage": "00:00:01-00:00:02, for good"}, 0, 0),
        ({"closed passage": "00:00:01-00:00:02, for good"}, 0, 0),
        ({"pseudonym": "Rose"}, 0, 0),
        ({"access": "reading room", "pseudonym": "Rose"}, 0, 0),
    ],
)
def test_who_gets_a_published_file(kb, tmp_path, cells, public, readers):
    desk = Desk(kb)
    if desk.load([item(**cells)], status=None).get("loaded") is None:
        desk.load([item(access="closed")])
    wav(tmp_path / "A1.wav")
    desk("attach A1.wav --publish")
    assert (served(kb), served(kb, "readers"), served(kb, "staff")) == (public, readers, 1)


def test_a_file_under_a_pseudonym_waits_for_a_decision_that_lapses_with_the_file(kb, tmp_path):
    desk = Desk(kb)
    desk.load([item(pseudonym="Rose")])
    wav(tmp_path / "A1.wav")
    desk("attach A1.wav --publish")
    group = desk("review").split()[0]
    desk(f"review --open {group}")
    assert served(kb) == 1
    assert desk.shows("Ann Lee") == []
    wav(tmp_path / "A1.wav", seconds=2)
    desk("attach A1.wav --publish")
    assert served(kb) == 0
    desk("check")


def test_a_file_that_has_changed_is_not_published_unasked(desk, kb, tmp_path):
    wav(tmp_path / "A1.wav")
    desk("attach A1.wav --publish")
    desk("attach A1.wav")
    assert served(kb) == 1
    wav(tmp_path / "A1.wav", seconds=2)
    assert "published no longer" in desk("attach A1.wav")
    assert served(kb) == 0


@pytest.mark.parametrize("fault", ["missing", "changed"])
def test_a_lost_master_is_named_to_staff_and_the_page_works(desk, kb, tmp_path, fault):
    master = wav(tmp_path / "A1.wav")
    desk("attach A1.wav --publish")
    if fault == "missing":
        master.unlink()
    else:
        master.write_bytes(master.read_bytes()[:-1] + b"\x01")
    page, staff = f"/id/{values(kb, '?x a vv:Item')[0][-20:]}", bearer(kb, "admin")
    with serving(kb) as server:
        refused = server.get(f"/media/{file_id(kb, 'A1.wav')}")
        assert (refused.status_code, "A1.wav" in refused.text) == (404, False)
        assert "cannot be shown" in server.get(page).text
        assert str(tmp_path) not in server.get(page).text
        assert (
            f"{master} {'is missing' if fault == 'missing' else 'has changed'}"
            in server.get(page, headers=staff).text
        )


def test_erasure_deletes_our_copies_and_lists_the_masters(desk, kb, tmp_path):
    photograph(tmp_path / "A1.jpg")
    desk("attach A1.jpg --publish")
    values(kb, "?x a []", "readers")
    assert list(kb.glob("copies/*/access/copy.jpg"))
    assert str(tmp_path / "A1.jpg") in desk("erase 'Ann Lee' --yes")
    assert list(kb.glob("copies/*")) == []
    assert not any(b"Ann Lee" in file.read_bytes() for file in kb.rglob("*") if file.is_file())
    assert (tmp_path / "A1.jpg").exists()


@pytest.mark.parametrize("view", ["public", "staff"])
def test_a_bag_is_valid_and_only_staff_get_masters(desk, kb, tmp_path, view):
    photograph(tmp_path / "A1.jpg"), wav(tmp_path / "A1.wav")
    desk("attach A1.jpg --publish"), desk("attach A1.wav --copy service")
    api.export(tmp_path / "bag", kb=kb, format="bagit", view=view)
    bagit.Bag(str(tmp_path / "bag")).validate()
    files = sorted(tmp_path.glob("bag/data/files/*/*"), key=lambda file: file.suffix)
    assert [file.suffix for file in files] == [".jpg", ".wav"][: 1 + (view == "staff")]
    assert (SECRET.encode() in files[0].read_bytes()) == (view == "staff")
    assert ("service" in (tmp_path / "bag/data/files.csv").read_text("utf-8")) == (view == "staff")
    api.export(tmp_path / "saf", kb=kb, format="dspace", view=view)
    (contents,) = tmp_path.glob("saf/*/*/contents")
    listed = [line.partition("\t")[0] for line in contents.read_text("utf-8").splitlines()]
    assert sorted(listed) == sorted(file.name for file in files)
    assert all((contents.parent / name).is_file() for name in listed)


def tagged(path, **options):
    plain = film(path.with_stem("plain"), **options)
    with av.open(str(plain)) as source, av.open(str(path), "w") as output:
        output.metadata.update(title=SECRET, comment=SECRET)
        streams = {
            stream.index: output.add_stream_from_template(stream) for stream in source.streams
        }
        for stream in streams.values():
            stream.metadata.update(title=SECRET, handler_name=SECRET)
        for packet in source.demux():
            if packet.size:
                packet.stream = streams[packet.stream.index]
                output.mux(packet)
    assert SECRET.encode() in path.read_bytes()


def deep_tiff(path):
    Image.new("I;16", (400, 300), 40000).save(path, description=SECRET)


MASTERS = {
    "A1.mp4": (tagged, {"h264", "aac"}),
    "A1.mov": (lambda path: tagged(path, codec="mpeg4", sound="pcm_s16le"), {"h264", "aac"}),
    "A1.mxf": (
        lambda path: film(path, (720, 576), codec="mpeg2video", sound="pcm_s16le"),
        {"h264", "aac"},
    ),
    "A1.mp3": (lambda path: tagged(path, codec=None, sound="libmp3lame"), {"mp3"}),
    "A1.flac": (lambda path: tagged(path, codec=None, sound="flac"), {"flac"}),
    "A1.wav": (lambda path: wav(path, 96000, seconds=120), {"aac"}),
    "A1.tif": (deep_tiff, {"mjpeg"}),
}


@pytest.mark.parametrize("name", MASTERS)
def test_an_access_copy_plays_in_a_browser_and_says_nothing_more(desk, kb, tmp_path, name):
    make, codecs = MASTERS[name]
    make(tmp_path / name)
    before = (tmp_path / name).read_bytes()
    assert [
        p for p in desk.json(f"attach {name} --publish")["problems"] if p["code"] == "access-copy"
    ] == []
    (copy,) = kb.glob("copies/*/access/copy.*")
    with av.open(str(copy)) as made:
        assert {stream.codec_context.codec.canonical_name for stream in made.streams} == codecs
        assert next(made.decode(made.streams[0]))
    assert SECRET.encode() not in copy.read_bytes()
    assert (tmp_path / name).read_bytes() == before
    if name == "A1.tif":
        assert Image.open(copy).getpixel((5, 5)) == pytest.approx(40000 / 257, abs=2)


def test_a_picture_is_turned_as_its_camera_says(desk, kb, tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    picture(tmp_path / "A1.jpg", (400, 300), exif=exif)
    desk("attach A1.jpg --publish")
    assert Image.open(next(kb.glob("copies/*/access/copy.jpg"))).size == (300, 400)


def test_a_damaged_picture_is_reported(desk, tmp_path):
    content = io.BytesIO()
    Image.frombytes("RGB", (200, 200), os.urandom(120_000)).save(content, "PNG")
    (tmp_path / "A1.png").write_bytes(content.getvalue()[:5000])
    assert "A1.png" in desk("attach A1.png --publish", status=None).split("Added")[0]


def test_each_part_has_its_own_transcript(kb, tmp_path):
    desk = Desk(kb)
    desk.load([row("dc", identifier="A1", access="open")])
    for part, words in ((1, "morning"), (2, "evening")):
        (
            wav(tmp_path / f"tape{part}.wav"),
            srt(tmp_path / f"tape{part}.srt", ("00:00", "00:01", words)),
        )
    desk("attach tape1.wav tape2.wav tape1.srt tape2.srt --item A1 --publish")
    with serving(kb) as server:
        said = [
            server.get(f"/media/{file_id(kb, f'tape{n}.wav')}/captions.vtt").text.split()[-1]
            for n in (1, 2)
        ]
    assert said == ["morning", "evening"]


def test_erasure_takes_a_narrators_uploads_and_leaves_the_others(demo, kb):
    shutil.copytree(demo, kb)
    Desk(kb)("erase 'Hana Ryu' --yes")
    names = [file.stem for file in kb.glob("uploads/*/*")]
    assert ("EN-03" in names, "EN-04" in names) == (False, True)
