"""The examples in the manual run as they are printed, though with shorter searches."""

import re
import shlex
from pathlib import Path

import pytest

import relief_routes as rr
from relief_routes.cli import main

DOCS = Path(__file__).resolve().parents[1] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def examples(name, language):
    text = "".join(re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL))
    return re.sub(r"(time.limit[ =])\d+", r"\g<1>1", text)


@pytest.mark.parametrize("name", ["command-line.md", "exports.md", "replanning.md"])
def test_the_commands_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line, comments=True) for line in examples(name, "sh").splitlines()]
    assert len(commands) >= 3
    for program, *words in commands:
        assert program == "relief-routes" and main(words) in (0, 3), words  # a second may leave a slow machine short


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(examples("python.md", "python"), {})
    assert (tmp_path / "sheets.html").is_file()


def test_every_public_name_and_flag_is_described(capsys):
    assert [name for name in rr.__all__ if f"`{name}" not in page("python.md")] == []
    for command in ("solve", "advance", "check", "export", "demo", "template"):
        main([command, "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    assert [flag for flag in flags if f"`{flag}" not in page("command-line.md")] == []
