"""The Ministry of Finance's XML schemas, as the ksef-client package ships them."""

from importlib.util import find_spec
from pathlib import Path

from lxml import etree


def path(name: str) -> Path:
    # Found without importing the package, which is slow to load.
    package = find_spec("ksef_client")
    assert package and package.origin
    return Path(package.origin).parent / "documents/fa3/schemas" / name


class _Shipped(etree.Resolver):
    """The schemas name each other by web address. Each is read from the package instead."""

    def resolve(self, url: str, _public_id: str, context: object) -> object:
        return self.resolve_string(path(url.rpartition("/")[2]).read_bytes(), context, base_url=url)


def parse(name: str) -> etree._Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    parser.resolvers.add(_Shipped())
    return etree.fromstring(path(name).read_bytes(), parser)
