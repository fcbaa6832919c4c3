"""The zip meets the rules of the QGIS plugin repository."""

import configparser
import re
import zipfile

import pytest
from support.checkout import package_files, program

import relief_routes

REQUIRED = (
    "name", "qgisMinimumVersion", "description", "about", "version", "author", "email", "repository", "tracker",
    "homepage",
)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "relief_routes.zip"
    program("scripts/make_zip").write_zip(path)
    assert path.stat().st_size < 25_000_000
    with zipfile.ZipFile(path) as archive:
        yield archive


def test_it_is_one_folder_with_the_whole_plugin_and_its_licence(archive):
    names = set(archive.namelist()) - {"relief_routes/README.md"}
    assert names == {f"relief_routes/{path}" for path in (*package_files(), "LICENSE")}


def test_it_holds_no_binary_hidden_or_executable_file(archive):
    for member in archive.infolist():
        assert "/." not in member.filename and not member.external_attr >> 16 & 0o111
        if not member.filename.endswith((".png", ".qm")):
            assert "\0" not in archive.read(member).decode("utf-8"), member.filename


def test_its_metadata_is_complete(archive):
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("relief_routes/metadata.txt").decode("ascii"))
    general = parser["general"]
    assert not [key for key in REQUIRED if not general.get(key)]
    assert general["version"] == relief_routes.__version__
    assert re.fullmatch(r"[^@\s]+@[^@\s]+\.\w+", general["email"]) and "/" not in general["author"]
    assert all(general[key].startswith("https://") for key in ("repository", "tracker", "homepage"))
    assert f"relief_routes/{general['icon']}" in archive.namelist()
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
