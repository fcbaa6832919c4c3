"""OpenStreetMap files as editors and servers write them, under each binding of GDAL."""

import random
import zipfile

import numpy as np
import pytest
from shapely import wkb
from support.map_files import bindings
from support.maps import lonlat
from support.osm_files import node, relation, way, write_osm
from support.shared import MAPS, needs_shared

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.maps import features, vector_engines
from relief_routes.core.formats.maps.features import read_extract, read_features
from relief_routes.core.formats.maps.map_file import MapFile
from relief_routes.core.network.geometry.shapes import decode
from relief_routes.core.network.lines.tags import tag

ROW = [node(number, 1000 * number, 0) for number in range(1, 7)]


@pytest.fixture(autouse=True, params=bindings())
def binding(request, monkeypatch):
    monkeypatch.setattr(features, "engine", lambda: vector_engines.ENGINES[request.param])


@pytest.fixture(params=["osm", "pbf"])
def path(request, tmp_path):
    return tmp_path / f"map.{request.param}"


def km(layer):
    """How far east each vertex of each part lies."""
    step = lonlat(1000, 0)[0] - lonlat(0, 0)[0]
    return [[round((x - lonlat(0, 0)[0]) / step) for x in part[:, 0]] for part in decode(layer.wkb).parts()]


def xml(tmp_path, text):
    (tmp_path / "map.osm").write_text(f'<?xml version="1.0"?>\n<osm version="0.6">\n{text}</osm>', encoding="utf-8")
    return tmp_path / "map.osm"


def test_a_way_is_cut_where_its_nodes_are_missing(path):
    ways = way(1, 1, 2, 77, 78, 3, 4, highway="primary"), way(2, 5, 79, 6, highway="track"), way(3, 4, 5, name="Whole")
    layer = read_features(write_osm(path, *ROW, *ways))
    assert km(layer) == [[1, 2], [3, 4], [4, 5]] and layer.attributes["highway"] == ["primary", None]
    (warning,) = layer.warnings
    assert "2 of its ways" in warning.message


def test_ways_with_no_nodes_are_refused_with_a_remedy(path):
    with pytest.raises(InputError, match="out geom"):
        read_features(write_osm(path, way(1, 1, 2, highway="primary")))


def test_obstacles_come_with_a_network_whatever_its_filter_and_never_with_a_closure(path):
    nodes = node(1, 1000, 0, name="Cafe"), node(2, 2000, 0, barrier="gate", note='"x"', access="no")
    write_osm(path, *nodes, node(3, 3000, 0, highway="ford"), node(4, 0, 9, barrier="gate"), way(1, 1, 2, 3, name="A"))
    layer = read_features(path, filter="name = 'A'")
    assert km(layer) == [[1, 2, 3], [2], [3]] and not layer.warnings
    assert [tag(layer, key) for key in ("barrier", "access", "note", "highway")] == [
        [None, "gate", None], [None, "no", None], [None, '"x"', None], [None, None, "ford"],
    ]  # fmt: skip
    assert km(read_features(path, "lines", prefer="polygon")) == [[1, 2, 3]]


def test_the_ways_of_a_ferry_route_get_its_tags_and_share_its_duration(path):
    ways = way(1, 1, 2), way(2, 2, 3, 4, 5, hgv="no"), way(3, 5, 6)
    ferry = relation(1, 1, 2, 99, type="route", route="ferry", hgv="yes", duration="01:00")
    layer = read_features(write_osm(path, *ROW, *ways, ferry, relation(2, 3, type="route", route="bus")))
    assert km(layer) == [[2, 3, 4, 5], [1, 2]]
    assert [tag(layer, key) for key in ("route", "hgv")] == [["ferry", "ferry"], ["no", "yes"]]
    assert tag(layer, "duration") == ["00:45:00", "00:15:00"]
    assert km(read_features(path, "lines|subset=osm_id = '2'")) == [[2, 3, 4, 5]]


@pytest.mark.parametrize("seed", range(4))
def test_neither_the_order_nor_the_sign_of_ids_matters(path, seed):
    rng = random.Random(seed)
    ids = rng.sample([*range(-30, 0), *range(1, 30), 11_000_000_000], 40)
    refs = [rng.sample(range(40), rng.randint(2, 6)) for _ in range(12)]
    elements = [node(number, 1000 * place, 0) for place, number in enumerate(ids)]
    elements += [way(ids[at], *(ids[place] for place in each), highway="path") for at, each in enumerate(refs)]
    rng.shuffle(elements)
    assert sorted(km(read_features(write_osm(path, *elements)))) == sorted(refs)


def test_what_an_editor_has_deleted_is_gone(tmp_path):
    text = write_osm(tmp_path / "map.osm", *ROW, way(1, 1, 2, name="Old"), way(2, 2, 3, name="New")).read_text()
    (tmp_path / "map.osm").write_text(text.replace('<way id="1"', '<way id="1" action="delete"'))
    assert read_features(tmp_path / "map.osm").attributes["name"] == ["New"]


def test_overpass_gives_places_in_ways_and_in_relations(tmp_path):
    text = """<way id="5"><nd ref="1" lat="1" lon="2"/><nd ref="2" lat="1" lon="3"/><tag k="name" v="A &amp; B"/></way>
    <relation id="1"><member type="way" ref="6" role=""><nd lat="1" lon="3"/><nd lat="2" lon="3"/></member>
    <tag k="route" v="ferry"/></relation>"""
    layer = read_features(xml(tmp_path, text))
    assert [list(wkb.loads(shape).coords) for shape in layer.wkb] == [[(2, 1), (3, 1)], [(3, 1), (3, 2)]]
    assert (tag(layer, "name"), tag(layer, "route")) == (["A & B", None], [None, "ferry"])


@pytest.mark.parametrize(
    "text, cause",
    [
        ("<remark> runtime error: Query timed out </remark>", "download it again"),
        ('<node id="1" lat="north" lon="2"/>', "Line 3"),
        ('<node id="1" lat="100" lon="2"/>', "not on Earth"),
        ('<node id="1" lat="1"/>', "'lon' is missing"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_features(xml(tmp_path, text))


def test_a_polygon_that_an_editor_drew_is_a_closure_and_land_has_its_coastlines(path):
    corners = node(-1, 0, 0), node(-2, 1000, 0), node(-3, 1000, 500)
    ways = way(-1, -1, -2, -3, -1, natural="coastline"), way(2, 3, 4, natural="coastline"), way(3, 4, 5, name="Road")
    write_osm(path, *corners, *ROW, *ways)
    assert [sorted(ring) for ring in km(read_features(path, prefer="polygon"))] == [[0, 0, 1, 1]]
    assert tag(read_features(path, prefer="land"), "natural") == ["coastline"] * 2


def test_it_may_lie_in_a_zip(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(write_osm(path, *ROW, way(1, 1, 2, 9, 3, 4, name="A")), f"maps/{path.name}")
    assert km(read_features(path.with_suffix(".zip"))) == [[1, 2], [3, 4]]


def test_damage_is_refused_or_read_and_never_a_crash(path):
    rng, whole = random.Random(1), write_osm(path, *ROW, way(1, 1, 2, 9, 3, name="A"), way(2, 3, 4)).read_bytes()
    refused = 0
    for _ in range(40):
        at = rng.randrange(len(whole))
        path.write_bytes(whole[:at] + bytes([rng.randrange(256)]) + whole[at + 1 :])
        try:
            read_features(path)
        except InputError as error:
            refused += path.name in str(error)
    assert refused > 20


@needs_shared
@pytest.mark.parametrize("name, in_order", [("baltimore", False), ("maldives-latest", True)])
def test_a_real_file_is_decoded_as_gdal_decodes_it(name, in_order):
    """Baltimore has its relations before its ways."""
    file, main = MapFile(MAPS / f"{name}.osm.pbf"), "highway = 'secondary'"
    extract, layer = read_extract(file, "multipolygons", "polygon"), features.engine().read(file.source, "lines", main)
    for number, shape in zip(layer.attributes["osm_id"], layer.wkb):
        assert np.allclose(np.concatenate(extract.runs(int(number))), decode([shape]).xy, rtol=0, atol=1e-9)
    assert extract.in_order == in_order and extract.obstacles() and len(layer.wkb) > 20
