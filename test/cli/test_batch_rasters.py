"""A batch of rasters, through real workers."""

import csv

import numpy as np
from support.rasters import write_tif

from relief_routes.cli import main
from relief_routes.core.demo import write_demo


def test_each_raster_is_a_flood_and_its_doubts_are_said_each_time(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_demo("demo.gpkg")
    world = (-180, 180, 0, 90, 0, -90)
    write_tif("dry.tif", np.zeros((2, 2), "float32"), world)
    write_tif("cm.tif", np.full((2, 2), 80, "float32"), world)
    command = "batch demo.gpkg --closures dry.tif cm.tif --seeds 1 2 --workers 1 --solver psr-gip --out out"
    for _ in range(2):
        main(command.split())
        said = capsys.readouterr().err
        assert said.count("look like centimetres") == said.count("no water on them") == 1, said
    with open("out/cases.csv", encoding="utf-8-sig", newline="") as file:
        results = {case["closure"]: case["result"] for case in csv.DictReader(file)}
    assert results["dry"] == "complete" != results["cm"]
