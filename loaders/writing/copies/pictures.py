"""A picture's access copy and thumbnail."""

from io import BytesIO
from pathlib import Path
from typing import Any

from PIL import Image, ImageCms, ImageOps

_LONGEST_SIDE, _THUMBNAIL, _MOST_PIXELS = 6000, 320, 400_000_000
_FORMATS = ("JPEG", "TIFF", "PNG", "GIF", "BMP", "WEBP")


def _in_srgb(image: Image.Image, keeps_alpha: bool) -> Image.Image:
    profile = image.info.get("icc_profile")
    if image.mode.startswith("I;16"):
        image = image.convert("I").point(lambda value: value * (1 / 257)).convert("L")
    if image.has_transparency_data:
        image = image.convert("RGBA")
        return (
            image
            if keeps_alpha
            else Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
        )
    if profile and image.mode in ("RGB", "CMYK"):
        try:
            srgb = ImageCms.createProfile("sRGB")
            return (
                ImageCms.profileToProfile(image, BytesIO(profile), srgb, outputMode="RGB") or image
            )
        except ImageCms.PyCMSError:
            pass
    return image if image.mode == "L" else image.convert("RGB")


def _save(image: Image.Image, target: Path) -> None:
    # A new picture from the pixels alone, so that nothing else can come along.
    Image.frombytes(image.mode, image.size, image.tobytes()).save(target, quality=90)


def save_thumbnail(image: Image.Image, target: Path) -> None:
    small = ImageOps.contain(image, (_THUMBNAIL,) * 2) if max(image.size) > _THUMBNAIL else image
    _save(_in_srgb(small, keeps_alpha=False), target)


def copy_picture(source: Path, target: Path, thumbnail: Path) -> dict[str, Any]:
    Image.MAX_IMAGE_PIXELS = _MOST_PIXELS // 2
    with Image.open(source, formats=_FORMATS) as opened:
        pages = 1 if opened.format == "MPO" else getattr(opened, "n_frames", 1)
        image = _in_srgb(ImageOps.exif_transpose(opened), target.suffix == ".png")
    image.thumbnail((_LONGEST_SIDE,) * 2)
    _save(image, target)
    save_thumbnail(image, thumbnail)
    return {"width": image.width, "height": image.height, "pages": pages}
