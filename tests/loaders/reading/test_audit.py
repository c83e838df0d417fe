"""Real media files against each standard's rules, and against their records."""

import os

import pytest

from api.operations.media import audit
from kb.answers.collecting.rules import Making
from kb.model.progress import SILENT
from kb.model.schema.schema import standard_data
from kb.storage.directory import Directory
from tests.support.media import film, picture, srt, wav
from tests.support.programs import run, run_json
from tests.support.rows import interview, rendition, row

KOREAN = "같은이름-이몽룡-홍길동"
HD = {"size": (1920, 1080), "seconds": 0.2}


def faults(path, standard, kb=None, **making):
    report = audit([path], standard, Making(**making), kb and Directory(kb), None, SILENT)
    return sorted((p.severity, p.code, p.value) for p in report.problems)


def errors(*codes):
    return [("error", code) for code in sorted(codes)]


def warnings(*codes):
    return [("warning", code) for code in sorted(codes)]


SCAN = {"made": ("scanned",)}


@pytest.mark.parametrize(
    ("make", "name", "options", "making", "expected"),
    [
        (picture, "a.jpg", {"size": (4000, 2500)}, {}, []),
        (picture, "a.jpg", {"size": (4000, 2499)}, {}, errors("pixels")),
        (picture, "a.png", {}, {}, errors("pixels", "format")),
        (picture, "a.jpg", {}, {"made": ("copied",)}, []),
        (picture, "a.jpg", {}, {"made": ("copied",), "copy": "preservation"}, errors("format")),
        (picture, "a.tif", {"dpi": (500, 500)}, SCAN, []),
        (picture, "a.tif", {"dpi": (500, 500)}, SCAN | {"detail": "fine"}, errors("ppi")),
        (
            picture,
            "a.jpg",
            {"dpi": (300, 300), "mode": "L"},
            SCAN,
            errors("format", "ppi", "colour_bits"),
        ),
        (picture, "a.tif", {"dpi": (150, 150), "mode": "L"}, SCAN | {"original": "book"}, []),
        (picture, "a.tif", {"dpi": (2400, 2400)}, SCAN | {"original": "film"}, errors("ppi")),
        (picture, "a.tif", {}, SCAN, warnings("not-measured")),
        (wav, "a.wav", {"rate": 44100, "bits": 16}, {}, []),
        (wav, "a.wav", {"rate": 22050}, {}, errors("sample_rate")),
        (
            film,
            "a.mp3",
            {"codec": None, "sound": "libmp3lame"},
            {"copy": "preservation"},
            errors("format"),
        ),
        (film, "a.mp4", HD, {}, errors("video_bit_rate")),
        (film, "a.mp4", {"rate": 44100}, {}, errors("resolution", "sample_rate", "video_bit_rate")),
        (
            film,
            "a.mov",
            {"size": (720, 576), "sound": "pcm_s16le", "seconds": 0.2},
            {"made": ("digitised",)},
            [],
        ),
        (
            film,
            "a.avi",
            {"fps": 15, "codec": "mpeg4", "sound": "pcm_s16le"},
            {"made": ("digitised",)},
            errors("resolution", "frame_rate"),
        ),
        (
            film,
            "a.mov",
            HD | {"codec": "mpeg4", "sound": "pcm_s16le"},
            {"made": ("edited",)},
            errors("video_codec", "audio_codec", "video_bit_rate"),
        ),
        (film, "a.mp4", HD | {"sound": None}, {}, errors("sample_rate", "video_bit_rate")),
    ],
)
def test_wht99(tmp_path, make, name, options, making, expected):
    assert [
        found[:2] for found in faults(make(tmp_path / name, **options), "wht99", **making)
    ] == expected


@pytest.mark.parametrize(
    ("make", "name", "options", "making", "expected"),
    [
        (wav, "A-1.wav", {}, {}, []),
        (wav, "A-1.wav", {"rate": 44100, "bits": 16}, {}, warnings("audio_bits", "sample_rate")),
        (wav, "A-1.wav", {}, {"copy": "service"}, warnings("format")),
        (film, "A-1.mp3", {"codec": None, "sound": "libmp3lame", "rate": 44100}, {}, []),
        (film, "A-1.m4a", {"codec": None, "rate": 44100}, {}, warnings("sample_rate")),
        (film, "V1.mp4", {}, {}, []),
        (film, "V-1.mp4", {}, {"copy": "preservation"}, warnings("format")),
        (
            film,
            "V-1.mp4",
            {"size": (64, 64), "codec": "mpeg4"},
            {},
            warnings("aspect", "video_codec"),
        ),
        (picture, "im-1.png", {}, {}, []),
        (
            picture,
            "im-1.tif",
            {"dpi": (600, 600), "compression": "tiff_lzw"},
            SCAN,
            warnings("compression", "ppi"),
        ),
        (picture, "photo.jpg", {}, {}, warnings("name")),
    ],
)
def test_the_korean_guideline_only_recommends(tmp_path, make, name, options, making, expected):
    assert [
        found[:2]
        for found in faults(make(tmp_path / f"{KOREAN}-{name}", **options), "nlk", **making)
    ] == expected


def test_dat59(tmp_path):
    for name in ("SH-QH-张三-0001.wav", "copy/SH-QH-张三-0001.wav", "录音.wav"):
        wav(tmp_path / name)
    picture(tmp_path / "馆-SH-QH-张三-0001-02.png")
    assert faults(tmp_path, "dat59") == [
        ("error", "name", "录音"),
        ("error", "same-name", ""),
        ("warning", "format", "PNG"),
    ]


@pytest.mark.parametrize("standard", ["dat59", "nlk", "wht99"])
def test_every_rule_is_well_formed(standard):
    for rule in standard_data(standard, "media")["rule"]:
        assert rule["level"] in ("shall", "should")
        assert set(rule.get("when", ())) <= {"made", "original", "detail", "copy", "format"}
        assert len(rule.keys() & {"one_of", "at_least", "at_most", "between"}) == 1


def test_one_problem_a_file_and_rule_with_what_was_found_and_required(tmp_path):
    srt(
        tmp_path / "a.srt",
        ("00:01", "00:02", "字" * 20),
        ("00:03", "00:04", "<i>" + "字" * 23 + "</i>\n" + "字" * 21),
    )
    wav(tmp_path / "b.wav", 22050)
    problems = run_json("audit", tmp_path, "--standard", "wht99", status=1)["problems"]
    assert [(p["file"], p["value"], p["required"], p["clause"]) for p in problems] == [
        ("a.srt", "23", "≤ 20", "WH/T 99.1-2023, 8.4.4.3.2 d 3"),
        ("b.wav", "22050 Hz", "≥ 44100 Hz", "WH/T 99.1-2023, 8.4.3.1 c"),
    ]
    assert "line 7" in problems[0]["remedy"]
    assert (
        "Checked 2 files: 2 errors"
        in run("audit", tmp_path, "--standard", "wht99", status=1).stdout
    )


def test_files_that_are_not_what_they_say(tmp_path):
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "text.wav").write_text("Not sound at all.")
    (tmp_path / "cut.wav").write_bytes(wav(tmp_path / "sound.mp3").read_bytes()[:5000])
    os.mkfifo(tmp_path / "pipe.wav")
    assert [found[:2] for found in faults(tmp_path, "wht99")] == [
        *errors(*["unreadable"] * 4),
        *warnings("suffix"),
    ]


def test_files_beside_korean_records(kb, load, tmp_path):
    def audio(number, extent, stated="WAV"):
        return rendition(
            "nlk-audio",
            "t",
            **{
                "음성(녹음) 관리번호": f"{KOREAN}-A-{number}",
                "수량(크기)": extent,
                "자료유형(포맷)": stated,
            },
        )

    good = "파일 1개, 00시간00분03초, 432KB"
    load(
        i=[interview(**{"구술 동의서": f"{KOREAN}-ag-1"})],
        a=[
            audio(1, good),
            audio(2, "파일 1개, 00시간30분10초, 82MB"),
            audio(3, good, "MP3"),
            audio(4, good),
        ],
    )
    for name in ("A1", "A-2", "A-3", "A-40"):
        wav(tmp_path / f"media/{KOREAN}-{name}.wav", seconds=3)
    film(tmp_path / f"media/{KOREAN}-A-1_service.mp3", codec=None, sound="libmp3lame")
    picture(tmp_path / f"media/{KOREAN}-ag-1.jpg")
    assert [found[1:] for found in faults(tmp_path / "media", "nlk", kb)] == [
        ("duration-differs", "00:00:03"),
        ("format-differs", "WAV"),
        ("no-file", f"{KOREAN}-A-4"),
        ("no-record", ""),
        ("size-differs", "432044 B"),
    ]


def test_dat59_sizes_are_summed_by_medium(kb, load, tmp_path):
    sizes = [wav(tmp_path / f"media/SH-QH-张三-0001-{part}.wav").stat().st_size for part in (1, 2)]
    record = row(
        "dat59", 采集编号="SH-QH-张三-0001", 格式名称="WAV、PDF", 录音文件大小=str(sum(sizes))
    )
    load(t=[record])
    assert faults(tmp_path / "media", "dat59", kb) == []
    wav(tmp_path / "media/SH-QH-张三-0001-3.wav")
    wav(tmp_path / "media/SH-QH-张三-0002.wav")
    assert [found[:2] for found in faults(tmp_path / "media", "dat59", kb)] == [
        ("error", "no-record"),
        ("warning", "size-differs"),
    ]


def test_chinese_subtitles_have_no_punctuation_but_in_titles(tmp_path):
    srt(
        tmp_path / "a.srt", ("00:01", "00:02", "唱《好，好》　3.5米"), ("00:03", "00:04", "Hi, Al.")
    )
    assert faults(tmp_path, "wht99") == []
    srt(tmp_path / "a.srt", ("00:01", "00:02", "你好，世界。这是 半角!"))
    assert faults(tmp_path, "wht99") == [("error", "punctuation", "，。␣!")]
