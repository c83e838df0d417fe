"""What a file really is, by its content: MediaInfo for sound and video, Pillow for pictures."""

import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from PIL import Image, TiffImagePlugin, UnidentifiedImageError
from pymediainfo import MediaInfo

from kb.answers.collecting.formats import MEDIUM, format_of_suffix
from kb.answers.collecting.rules import ABSENT, MediaFile, file_fault
from kb.model.errors import UnreadableFileError
from kb.model.messages import worded
from kb.model.problems import Problem
from kb.model.progress import Progress
from kb.model.scripts import has_han
from loaders.reading.encodings import decode
from loaders.reading.folders import content_of, printable, walk
from loaders.reading.subtitles import has_cues, read_cues

Facts = dict[str, Any]
# MediaInfo's names, where they are not ours in capitals.
_CONTAINERS = {
    **dict.fromkeys(("MPEG-PS", "MPEG-TS", "BDAV", "MPEG Video"), "MPEG"),
    **dict.fromkeys(("Matroska", "WebM"), "MKV"),
    "MPEG-4": "MP4",
    "QuickTime": "MOV",
    "Flash Video": "FLV",
    "RealMedia": "RM",
    "Windows Media": "WMV",
    "Wave": "WAV",
    "MPEG Audio": "MP3",
    "ADTS": "AAC",
}
_SOUND_ONLY = {"MP4": "AAC", "WMV": "WMA"}
_SAME_CONTAINER = {("MPEG", "VOB"), ("WMV", "ASF")}
_CODECS = {
    "AVC": "H.264",
    "HEVC": "H.265",
    "MPEG-4 Visual": "MPEG-4",
    "MPEG Video": "MPEG-2",
    "MPEG Audio": "MP3",
}
_ASPECTS = {"4:3": 4 / 3, "16:9": 16 / 9}
_SIGNATURES = {
    "PDF": b"%PDF",
    "RTF": b"{\\rtf",
    **dict.fromkeys(("DOCX", "XLSX", "OFD", "ODT"), b"PK"),
}
_TITLE = re.compile("《[^《》]*》|<[^<>]*>")
_STRAY_MARK = re.compile(
    r"""[，。、；：？！…（）?!;"()]|(?<!\d)[,.:]|[,.:](?!\d)|(?<![A-Za-z]) | (?![A-Za-z])"""
)
_BITS = {"1": 1, "L": 8, "P": 8, "LA": 8, "I;16": 16, "I;16B": 16}
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def _number(value: Any) -> float | None:
    """The first, where MediaInfo gives several."""
    try:
        return float(str(value).split("/")[0])
    except ValueError:
        return None


def _sound(track: Any) -> Facts:
    if track is None:
        return dict.fromkeys(("audio_codec", "sample_rate", "audio_bit_rate", "channels"), ABSENT)
    return {
        "audio_codec": _CODECS.get(track.format, track.format),
        "sample_rate": _number(track.sampling_rate),
        "audio_bit_rate": _number(track.bit_rate or track.nominal_bit_rate),
        "audio_bits": _number(track.bit_depth),
        "channels": _number(track.channel_s),
    }


def _moving_picture(track: Any, general: Any) -> Facts:
    aspect, scan = _number(track.display_aspect_ratio), str(track.scan_type or "").lower()
    usual = (name for name, ratio in _ASPECTS.items() if aspect and abs(aspect - ratio) < 0.05)
    return {
        "video_codec": _CODECS.get(track.format, track.format),
        "resolution": (track.width, track.height) if track.width and track.height else None,
        "frame_rate": _number(track.frame_rate or track.nominal_frame_rate),
        "video_bit_rate": _number(
            track.bit_rate or track.nominal_bit_rate or general.overall_bit_rate
        ),
        "aspect": aspect and next(usual, f"{aspect:.2f}:1"),
        # These codecs have no interlacing to declare.
        "scan": scan.replace("mbaff", "interlaced")
        or ("progressive" if track.format in ("HEVC", "AV1", "VP8", "VP9") else None),
    }


def _recording(path: Path, claimed: str | None) -> tuple[str, Facts] | None:
    # Given a stream, MediaInfo cannot follow a reference to another file.
    with path.open("rb") as file:
        info = MediaInfo.parse(file)
    general, video, sound = (
        next(iter(tracks), None)
        for tracks in (info.general_tracks, info.video_tracks, info.audio_tracks)
    )
    if general is None or not (video or sound):
        return ("image", {"format": claimed}) if info.image_tracks and claimed == "HEIC" else None
    name = _CONTAINERS.get(general.format, str(general.format).upper())
    name = "MOV" if general.format_profile == "QuickTime" else name
    name = claimed if claimed and (name, claimed) in _SAME_CONTAINER else name
    facts = _sound(sound) | (_moving_picture(video, general) if video else {})
    facts |= {
        "format": name if video else _SOUND_ONLY.get(name, name),
        "truncated": general.istruncated == "Yes" or None,
    }
    return "video" if video else "audio", facts | {
        "seconds": (length := _number(general.duration)) and length / 1000
    }


def _picture(path: Path) -> Facts | None:
    # Only the header is read, so no picture is too large.
    Image.MAX_IMAGE_PIXELS = None
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(path, formats=("JPEG", "TIFF", "PNG", "GIF", "BMP", "WEBP")) as image,
        ):
            is_tiff = isinstance(image, TiffImagePlugin.TiffImageFile)
            tags = image.tag_v2 if isinstance(image, TiffImagePlugin.TiffImageFile) else {}
            stated = "dpi" in image.info and (not is_tiff or TiffImagePlugin.X_RESOLUTION in tags)
            return {
                "format": "JPEG" if image.format == "MPO" else image.format,
                "resolution": image.size,
                "pixels": image.width * image.height,
                "ppi": round(min(map(float, image.info["dpi"]))) if stated else None,
                "colour_bits": _BITS.get(image.mode, 24),
                "compression": str(image.info.get("compression")).replace("raw", ABSENT)
                if is_tiff
                else None,
            }
    except (UnidentifiedImageError, SyntaxError, ValueError, OverflowError):
        return None


def _stray_marks(line: str) -> str:
    """Chinese subtitles have full-width spaces for punctuation, outside the titles of works."""
    return "".join(_STRAY_MARK.findall(_TITLE.sub("", line.strip()))) if has_han(line) else ""


def _subtitles(path: Path, name: str, encoding: str | None) -> Facts | None:
    text = decode(content_of(path), name, encoding)
    lines = [line for cue in read_cues(text, name) for line in cue.lines] if has_cues(text) else []
    if not lines:
        return None
    stray = {at: marks for at, line in lines if (marks := _stray_marks(line))}
    number, longest = max(lines, key=lambda line: len(line[1]))
    return {
        "format": "VTT" if text.startswith("WEBVTT") else "SRT",
        "line_length": len(longest),
        "longest_line": number,
        "punctuation": "".join(dict.fromkeys("".join(stray.values()))).replace(" ", "␣") or ABSENT,
        "punctuated_line": min(stray, default=None),
    }


def _identify(path: Path, name: str, encoding: str | None) -> tuple[str, Facts] | None:
    claimed = format_of_suffix(path.suffix)
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        return None
    if claimed == "RAW":
        # Its header describes the small preview inside it.
        return "image", {"format": claimed}
    if MEDIUM.get(claimed or "") == "subtitles":
        return ("subtitles", facts) if (facts := _subtitles(path, name, encoding)) else None
    if MEDIUM.get(claimed or "") == "text":
        return (
            ("text", {"format": claimed})
            if start.startswith(_SIGNATURES.get(claimed or "", b""))
            else None
        )
    if facts := _picture(path):
        return "image", facts
    return _recording(path, claimed) or (
        None if claimed else ("other", {"format": path.suffix[1:].upper()})
    )


def _listed(paths: Iterable[Path]) -> Iterator[tuple[Path, str]]:
    for path in paths:
        if not path.exists():
            raise UnreadableFileError(f"{path} does not exist. Check the path.")
        for file in walk(path) if path.is_dir() else [path]:
            if file.name.lower() not in _SYSTEM_FILES:
                yield (
                    file,
                    printable(file.relative_to(path).as_posix() if path.is_dir() else file.name),
                )


def probe_all(
    paths: Iterable[Path], encoding: str | None, progress: Progress
) -> tuple[list[MediaFile], list[Problem]]:
    listed, files, problems = list(_listed(paths)), [], []
    if not listed:
        raise UnreadableFileError("There is no file there. Check the path.")
    for done, (path, name) in enumerate(listed):
        progress.update("Reading files", done, len(listed))
        message = worded("This file is empty, damaged, or not what its name says.")
        remedy: str = worded("Copy it again from the original.")
        try:
            # Reading a pipe would never end.
            found = _identify(path, name, encoding) if path.is_file() else None
        except UnreadableFileError as error:
            found, message, remedy = None, error.args[0], ""
        except OSError as error:
            found, message = (
                None,
                worded(
                    "{file} cannot be read: {reason}.", file=name, reason=error.strerror or error
                ),
            )
        if found is None or found[1].get("truncated"):
            problems.append(file_fault(name, "error", "unreadable", message, remedy))
            continue
        file = MediaFile(
            path,
            name,
            found[0],
            path.stat().st_size,
            {k: v for k, v in found[1].items() if v is not None},
        )
        files.append(file)
        if (claimed := format_of_suffix(path.suffix)) and claimed != file.format:
            message = worded(
                "The name says {claimed}, but the content is {format}.",
                claimed=claimed,
                format=file.format,
            )
            problems.append(
                file_fault(
                    name,
                    "warning",
                    "suffix",
                    message,
                    worded("Correct the name."),
                    "",
                    ("format", file.format, claimed),
                )
            )
    return files, problems
