"""A recording's access copy. A stream that browsers play is copied, and any other is encoded."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import av.bitstream
import av.filter

from loaders.writing.copies.pictures import save_thumbnail

# None of these can refer to another file or to an address, as a playlist could.
_READING = {
    "format_whitelist": "wav,w64,mp3,flac,ogg,aiff,aac,amr,asf,avi,mov,mxf,matroska,mpeg,mpegts,mpegvideo,flv,rm",
    "protocol_whitelist": "file",
}
_PLAYED_IN = {
    ".wav": {"pcm_u8", "pcm_s16le", "pcm_s24le"},
    ".mp3": {"mp3"},
    ".flac": {"flac"},
    ".ogg": {"opus"},
    ".m4a": {"aac"},
    ".mp4": {"aac", "mp3", "h264"},
}
_ENCODERS = {".wav": "pcm_s16le", ".mp3": "libmp3lame", ".flac": "flac", ".ogg": "libopus"}
_TURNS = {90: ["cclock"], 180: ["clock", "clock"], 270: ["clock"]}
_MOST_LINES, _MOST_BIT_RATE = 1080, 30_000_000


class _Copied:
    def __init__(self, output: Any, stream: Any) -> None:
        self.stream = output.add_stream_from_template(stream)
        self._filter = None
        if stream.type == "video":
            # A camera can write its position into these units of H.264.
            removing = "filter_units=remove_types=6"
            self._filter = av.bitstream.BitStreamFilterContext(removing, stream, self.stream)

    def packets(self, packet: Any) -> Iterator[Any]:
        if packet is not None and packet.size:
            for kept in self._filter.filter(packet) if self._filter else [packet]:
                kept.stream = self.stream
                yield kept


class _Encoded:
    """Several streams of sound are mixed, since each speaker may have their own."""

    def __init__(self, output: Any, streams: list[Any], suffix: str, turn: int) -> None:
        first, self._graph = streams[0], av.filter.Graph()
        if first.type == "video":
            self._inputs = {first.index: self._graph.add_buffer(template=first)}
            steps = self._for_video(output, first, turn)
        else:
            self._inputs = {s.index: self._graph.add_abuffer(template=s) for s in streams}
            steps = self._for_sound(output, streams, suffix)
        nodes = [self._graph.add(name, arguments) for name, arguments in steps]
        for place, source in enumerate(self._inputs.values()):
            source.link_to(nodes[0], 0, place)
        self._graph.link_nodes(*nodes).configure()
        self._sink = nodes[-1]

    def _for_video(self, output: Any, stream: Any, turn: int) -> list[tuple[str, str | None]]:
        scale = min(1, _MOST_LINES / min(stream.width, stream.height))
        width = stream.width * float(stream.sample_aspect_ratio or 1)
        size = [max(2, round(side * scale / 2) * 2) for side in (width, stream.height)]
        rate = min(stream.guessed_rate or Fraction(25), Fraction(60))
        self.stream = output.add_stream("libx264", rate, {"preset": "veryfast", "crf": "23"})
        self.stream.width, self.stream.height = size[:: -1 if turn % 180 else 1]
        self.stream.pix_fmt = "yuv420p"
        steps = [
            ("yadif", "deint=interlaced"),
            ("fps", str(rate)),
            ("scale", "{}:{}".format(*size)),
        ]
        steps += [("transpose", way) for way in _TURNS.get(turn, ())]
        return [*steps, ("format", "yuv420p"), ("buffersink", None)]

    def _for_sound(
        self, output: Any, streams: list[Any], suffix: str
    ) -> list[tuple[str, str | None]]:
        layout = "mono" if all(stream.channels == 1 for stream in streams) else "stereo"
        self.stream = output.add_stream(_ENCODERS.get(suffix, "aac"), 48000, layout=layout)
        self.stream.bit_rate = 96_000 if layout == "mono" else 160_000
        mixing = ("amix", f"inputs={len(streams)}") if len(streams) > 1 else ("anull", None)
        forming = f"sample_rates=48000:channel_layouts={layout}"
        return [mixing, ("aresample", "async=1"), ("aformat", forming), ("abuffersink", None)]

    def packets(self, packet: Any) -> Iterator[Any]:
        if packet is None:
            for source in self._inputs.values():
                source.push(None)
        for frame in packet.decode() if packet is not None else ():
            self._inputs[packet.stream.index].push(frame)
        while True:
            try:
                frame = self._sink.pull()
            except (av.BlockingIOError, av.EOFError):
                break
            yield from self.stream.encode(frame)
        if packet is None:
            yield from self.stream.encode(None)


def _is_played(stream: Any, suffix: str, bit_rate: int) -> bool:
    codec = stream.codec_context
    if codec.codec.canonical_name not in _PLAYED_IN[suffix]:
        return False
    if stream.type == "audio":
        return True
    # AVI gives its frames no times to be shown at.
    is_plain = codec.pix_fmt in ("yuv420p", "yuvj420p") and stream.container.format.name != "avi"
    return is_plain and bit_rate <= _MOST_BIT_RATE


def _first_frame(source: Path) -> Any:
    with av.open(str(source), container_options=_READING, metadata_errors="ignore") as container:
        return next(container.decode(video=0))


def copy_recording(
    source: Path, target: Path, thumbnail: Path, report: Callable[[float], None]
) -> dict[str, Any]:
    suffix, facts = target.suffix, dict[str, Any]()
    first = _first_frame(source) if suffix == ".mp4" else None
    turn = round(first.rotation) % 360 if first else 0
    writing = {"fflags": "+bitexact"} | (
        {"movflags": "+faststart"} if suffix in (".mp4", ".m4a") else {}
    )
    with (
        av.open(str(source), container_options=_READING, metadata_errors="ignore") as container,
        av.open(str(target), "w", container_options=writing) as output,
    ):
        ways: dict[int, _Copied | _Encoded] = {}
        kinds: list[Any] = [container.streams.video[: bool(first)], container.streams.audio]
        for streams in filter(None, kinds):
            is_copied = len(streams) == 1 and _is_played(streams[0], suffix, container.bit_rate)
            way = (
                _Copied(output, streams[0])
                if is_copied
                else _Encoded(output, streams, suffix, turn)
            )
            way.stream.metadata.clear()
            ways |= {stream.index: way for stream in streams}
        length, start = (
            (container.duration or 0) / av.time_base,
            (container.start_time or 0) / av.time_base,
        )
        for packet in container.demux([container.streams[index] for index in ways]):
            if packet.pts is not None and packet.time_base:
                # A broadcast stream's clock may start at any time, and the transcript's starts at zero.
                shift = round(start / packet.time_base) * (start > 0.2)
                packet.pts -= shift
                packet.dts = None if packet.dts is None else packet.dts - shift
                report(float(packet.pts * packet.time_base) / length if length else 0)
            output.mux(list(ways[packet.stream.index].packets(packet)))
        for way in dict.fromkeys(ways.values()):
            output.mux(list(way.packets(None)))
    with av.open(str(target)) as made:
        facts["seconds"] = (made.duration or 0) / av.time_base
        if first:
            made.seek(min(5 * av.time_base, (made.duration or 0) // 2))
            frame: Any = next(made.decode(video=0))
            image = frame.to_image().rotate(frame.rotation, expand=True)
            save_thumbnail(image, thumbnail)
            facts |= {"width": image.width, "height": image.height}
    return facts
