"""The built-in file formats, offered through the same hook as anyone else's."""

from nx_backbone.plugin import FileFormat, hookimpl
from nx_backbone_adapters.files import (
    delimited,
    excel,
    konect,
    matrix_market,
    pajek,
    ucinet,
    xml_graphs,
)


@hookimpl
def nx_backbone_formats() -> list[FileFormat]:
    return [
        FileFormat("csv", (".csv",), delimited.read, delimited.write),
        FileFormat("xlsx", (".xlsx", ".xlsm"), excel.read, recognise=excel.recognise),
        FileFormat("pajek", (".net", ".paj"), pajek.read, recognise=pajek.recognise),
        FileFormat("ucinet", (".dl",), ucinet.read, recognise=ucinet.recognise),
        FileFormat("konect", (), konect.read, recognise=konect.recognise),
        FileFormat("mtx", (".mtx",), matrix_market.read, recognise=matrix_market.recognise),
        xml_graphs.file_format("graphml"),
        xml_graphs.file_format("gexf"),
    ]
