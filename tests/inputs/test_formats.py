"""A project reads local files only. The server here must never see a request."""

import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from urllib.request import ProxyHandler, build_opener

import geopandas as gpd
import pytest
import shapely

import geo_siterisk as gs
from tests.inputs.files import load

WELLS = "well,x,y,benzene (ug/L)\nA,522010,3388010,1\n"
SQUARE = gpd.GeoDataFrame(geometry=[shapely.box(522_000, 3_388_000, 522_100, 3_388_100)], crs=4547)
# In a process of its own, since GDAL holds Python's lock while it waits for an answer.
SERVER = """
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with open(sys.argv[1], "a") as log:
            log.write(self.path + "\\n")
        self.send_error(404)
    do_HEAD = do_POST = do_GET
server = HTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""
VRT = (
    '<OGRVRTDataSource><OGRVRTLayer name="z"><SrcDataSource>/vsicurl/{url}/z.geojson'
    "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
)
KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>'
LINKS = {
    "z.vrt": VRT,
    "z.shp": VRT,
    "z.gpkg": VRT,
    "z.geojson": VRT,
    "z.csv": VRT,
    "z.dxf": "999\n" + VRT + "\n0\nSECTION\n",
    "z.gml": "<OGRWFSDataSource><URL>{url}/wfs?opengis.net/gml</URL></OGRWFSDataSource>",
    "z.kml": KML.format("<NetworkLink><Link><href>{url}/z.kml</href></Link></NetworkLink>"),
    "z.json": json.dumps(
        SQUARE.__geo_interface__ | {"crs": {"type": "link", "properties": {"href": "{url}/crs"}}}
    ),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "requests"
    command = [sys.executable, "-c", SERVER, str(log)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            url = f"http://127.0.0.1:{int(process.stdout.readline())}"
            with pytest.raises(OSError, match="404"):
                build_opener(ProxyHandler({})).open(f"{url}/heard", timeout=30)
            assert log.read_text() == "/heard\n"
            yield url, log
        finally:
            process.kill()


@pytest.fixture
def url(server, monkeypatch):
    address, log = server
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    log.write_text("")
    yield address
    assert log.read_text() == ""


def with_boundary(folder, path):
    return load(folder, WELLS, site=f"crs = 4547\nboundary = '{path}'")


@pytest.mark.parametrize(
    "path", ["{}/z.geojson", "/vsicurl/{}/z.shp", "/vsizip//vsicurl/{}/z.zip", "zip+{}/z.zip"]
)
def test_a_path_to_a_network_is_refused(tmp_path, url, path):
    with pytest.raises(gs.SiteRiskError, match="not a local file"):
        with_boundary(tmp_path, path.format(url))
    for read in (gs.read_zones, gs.read_samples):
        with pytest.raises(gs.SiteRiskError, match="does not exist"):
            read(path.format(url))


@pytest.mark.parametrize("name", LINKS)
def test_a_file_that_points_to_a_network_is_refused(tmp_path, url, name):
    (tmp_path / name).write_text(LINKS[name].replace("{url}", url))
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        archive.write(tmp_path / name, name)
    for path in (name, "z.zip"):
        with pytest.raises(gs.SiteRiskError, match=path):
            with_boundary(tmp_path, path)


def test_a_geopackage_with_a_virtual_table_is_refused(tmp_path, url):
    SQUARE.to_file(tmp_path / "z.gpkg")
    statement = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{url}/z.geojson')"
    with closing(sqlite3.connect(tmp_path / "z.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [statement])
    with pytest.raises(gs.SiteRiskError, match="only local files"):
        with_boundary(tmp_path, "z.gpkg")


def test_remote_styles_and_schemas_are_not_fetched(tmp_path, url):
    SQUARE.to_crs(4326).to_file(tmp_path / "z.kml", driver="LIBKML")
    SQUARE.to_file(tmp_path / "z.gml")
    remote = (
        f"<styleUrl>{url}/s.kml#a</styleUrl>"
        f'<ExtendedData><SchemaData schemaUrl="{url}/s.kml#b"/></ExtendedData><Polygon>'
    )
    schema = (
        f"{url}/wfs?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=z"
    )
    for name, old, new in (("z.kml", "<Polygon>", remote), ("z.gml", "z.xsd", schema)):
        text = (
            (tmp_path / name).read_text().replace("ogr:FeatureCollection", "wfs:FeatureCollection")
        )
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new))
        assert with_boundary(tmp_path, name).boundary.area == pytest.approx(10_000, rel=1e-4)
