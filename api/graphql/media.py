"""An item's files."""

import strawberry

from api.graphql.resolvers import Info
from kb.answers.browse.files import File
from loaders.writing.copies.making import type_of_copy


@strawberry.type(description="The access copy of an attached file.")
class MediaFile:
    address: str = strawberry.field(description="Where it is served. It takes Range requests.")
    medium: str = strawberry.field(description="audio, video or image.")
    media_type: str = strawberry.field(description="Such as audio/mpeg.")
    thumbnail: str | None = strawberry.field(description="A small JPEG, of a picture or a film.")


async def media_of(info: Info, item: str) -> list[MediaFile]:
    files: list[File] = await info.context.files.load(item)
    info.context.spend(len(files))
    return [
        MediaFile(
            address=(address := f"{info.context.address}media/{file.id}"),
            medium=file.master.medium,
            media_type=type_of_copy(file.master),
            thumbnail=f"{address}/thumbnail" if file.has_thumbnail else None,
        )
        for file in files
    ]
