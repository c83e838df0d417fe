"""The demo's sound and pictures, which are fiction. It needs espeak-ng."""

import io
import math
import subprocess
import wave
from pathlib import Path

import av
from PIL import Image, ImageDraw, ImageFont

from kb.model.values.measures import clock

FOLDER = Path(__file__).resolve().parents[1] / "api/demo/media"
_RATE = 22050
_TALKS = {
    "EN-03": (
        ("Robin Example", "en-gb", "This recording is fiction, and its voices are a machine's."),
        ("Robin Example", "en-gb", "Where did your family live, before the dam?"),
        ("Hana Ryu", "en-us+f3", "In the last house before the landing. My father kept the ferry."),
        (
            "Hana Ryu",
            "en-us+f3",
            "There was a persimmon tree by our gate, and he tied the boat to it when the river was high.",
        ),
        ("Robin Example", "en-gb", "Do you remember the day you left?"),
        ("Hana Ryu", "en-us+f3", "It was autumn. We carried the jars up the hill, one at a time."),
        (
            "Hana Ryu",
            "en-us+f3",
            "In a dry year the lake goes down, and I can still find the stump.",
        ),
    ),
    "示例档案馆-SH-QHZS-石有根-0001": (
        ("闻岚", "cmn-latn-pinyin+f3", "这段录音是虚构的，声音由机器合成。"),
        ("闻岚", "cmn-latn-pinyin+f3", "您还记得采石场的号子吗？"),
        ("石有根", "cmn-latn-pinyin", "记得。一个人领，八个人应，石头就起来了。"),
        ("石有根", "cmn-latn-pinyin", "冬天铁锤冻手，我们就唱得快一点。"),
    ),
    "한여울-서가람-오만석-A-1": (
        ("서가람", "ko+f3", "이 녹음은 허구이며, 목소리는 기계가 만든 것입니다."),
        ("서가람", "ko+f3", "처음 오셨을 때 땅은 어땠습니까?"),
        ("오만석", "ko", "온통 돌밭이었지요. 지게로 돌을 날랐어요."),
        ("오만석", "ko", "삼 년 만에 첫 볍씨를 뿌렸습니다."),
    ),
}


def _spoken(voice: str, words: str) -> bytes:
    """Padded to whole seconds, as a segment's times are."""
    made = subprocess.run(
        ["espeak-ng", "--stdout", "-s", "155", "-v", voice, words], capture_output=True, check=True
    )
    with wave.open(io.BytesIO(made.stdout)) as sound:
        samples: bytes = sound.readframes(_RATE * 60)
    return samples + bytes(-len(samples) % (2 * _RATE))


def _write_talk(name: str, turns: tuple[tuple[str, str, str], ...]) -> None:
    samples, cues = b"", ["WEBVTT"]
    for speaker, voice, words in turns:
        start = len(samples) // (2 * _RATE)
        samples += _spoken(voice, words)
        cues.append(
            f"{clock(start)}.000 --> {clock(len(samples) // (2 * _RATE))}.000\n<v {speaker}>{words}"
        )
    (FOLDER / f"{name}.vtt").write_text("\n\n".join(cues) + "\n", "utf-8")
    with av.open(str(FOLDER / f"{name}.mp3"), "w") as output:
        stream = output.add_stream("libmp3lame", _RATE, layout="mono", bit_rate=24_000)
        assert isinstance(stream, av.AudioStream)
        frame = av.AudioFrame("s16", "mono", len(samples) // 2)
        frame.planes[0].update(samples)
        frame.sample_rate, frame.pts = _RATE, 0
        output.mux(stream.encode(frame) + stream.encode(None))


def _write_valley(name: str, tones: tuple[str, ...], shift: float) -> None:
    picture = Image.new("RGB", (1500, 1000), tones[0])
    pen = ImageDraw.Draw(picture)
    pen.ellipse((1050, 130, 1190, 270), "#fffaf0")
    for depth, tone in enumerate(tones[1:], 1):
        ridge = [
            (
                x,
                220
                + 130 * depth
                + 90 * math.sin(x / (130 + 50 * depth) + shift * depth)
                + 14 * math.sin(x / 41),
            )
            for x in range(0, 1501, 5)
        ]
        pen.polygon([(0, 1000), *ridge, (1500, 1000)], tone)
    pen.rectangle((0, 820, 1500, 1000), tones[0])
    pen.polygon([(560, 880), (820, 880), (780, 915), (600, 915)], tones[-1])
    pen.line((720, 880, 750, 770), tones[-1], 6)
    pen.text((30, 940), "FICTION: drawn by a program", tones[-1], ImageFont.load_default(32))
    picture.save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for talk in _TALKS.items():
        _write_talk(*talk)
    _write_valley("EN-04", ("#f3d9b1", "#c99a83", "#7d6b7d", "#39415c"), 0.7)
    _write_valley("한여울-서가람-오만석-im-2", ("#e6e2d8", "#b5b0a5", "#7d7a72", "#3c3b38"), 2.1)
