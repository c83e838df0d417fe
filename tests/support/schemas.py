"""Published schemas, which import one another by addresses that must not be fetched."""

import json

import jsonschema
import referencing
from lxml import etree


class _Beside(etree.Resolver):
    def __init__(self, folder):
        self._folder = folder

    def resolve(self, url, _, context):
        return self.resolve_filename(str(self._folder / url.rpartition("/")[2]), context)


def xml_schema(folder, *names):
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Beside(folder))
    spaces = {name: etree.parse(folder / name).getroot().get("targetNamespace") for name in names}
    imports = "".join(
        f'<import namespace="{space}" schemaLocation="{name}"/>' for name, space in spaces.items()
    )
    return etree.XMLSchema(
        etree.fromstring(
            f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>', parser
        )
    )


def json_checker(folder):
    def beside(address):
        contents = json.loads((folder / address.rpartition("/")[2]).read_text("utf-8"))
        return referencing.Resource(contents, referencing.jsonschema.DRAFT7)

    def checked(value, name):
        jsonschema.Draft7Validator(
            beside(f"{name}.json").contents, registry=referencing.Registry(retrieve=beside)
        ).validate(value)
        return value

    return checked
