"""Small but real media files."""

import wave
from fractions import Fraction

import av
from PIL import Image


def wav(path, rate=48000, bits=24, seconds=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, bits // 8, rate, 0, "NONE", ""))
        file.writeframes(bytes(bits // 8 * rate * seconds))
    return path


def picture(path, size=(40, 30), mode="RGB", **options):
    Image.new(mode, size).save(path, **options)
    return path


def film(path, size=(64, 48), fps=25, codec="libx264", sound="aac", rate=48000, seconds=1):
    with av.open(str(path), "w") as container:
        video = (
            container.add_stream(codec, fps, width=size[0], height=size[1], pix_fmt="yuv420p")
            if codec
            else None
        )
        audio = container.add_stream(sound, rate) if sound else None
        if video:
            frame = av.VideoFrame.from_image(Image.new("RGB", size)).reformat(format="yuv420p")
            for number in range(round(fps * seconds)):
                frame.pts, frame.time_base = number, Fraction(1, fps)
                container.mux(video.encode(frame))
            container.mux(video.encode(None))
        if audio:
            silence = av.AudioFrame("s16", "stereo", round(rate * seconds))
            silence.planes[0].update(bytes(silence.planes[0].buffer_size))
            silence.sample_rate, silence.pts = rate, 0
            container.mux(audio.encode(silence) + audio.encode(None))
    return path


def srt(path, *cues):
    """Each cue is (start, end, text), with times as MM:SS."""
    blocks = (
        f"{n}\n00:{start},000 --> 00:{end},500\n{text}\n"
        for n, (start, end, text) in enumerate(cues, 1)
    )
    path.write_text("\n".join(blocks), "utf-8")
    return path
