"""Updates each resources/i18n/relief_routes_LOCALE.ts from the source, and compiles it to the .qm that QGIS loads.

    python scripts/translations.py [LOCALE ...]     also starts these translations
"""

from __future__ import annotations

import ast
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from relief_routes.core.base.declared import options_of
from relief_routes.core.model.options import Options
from relief_routes.core.model.rules import Rules
from relief_routes.core.scenario.schema import every_table

ROOT = Path(__file__).resolve().parents[1]
CONTEXT = "ReliefRoutes"


def tr_arguments() -> Iterator[tuple[Path, ast.expr]]:
    for source in (ROOT / "plugin.py", *sorted((ROOT / "core").rglob("*.py")), *sorted((ROOT / "ui").rglob("*.py"))):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("tr", "self.tr"):
                yield source, node.args[0]


def interface_strings() -> list[str]:
    literals = [str(text.value) for _, text in tr_arguments() if isinstance(text, ast.Constant)]
    return list(dict.fromkeys(filter(None, [*literals, *_schema_strings(), *_option_strings()])))


def _schema_strings() -> Iterator[str]:
    """Forms take these from the schema, which cannot call `tr`."""
    for table in every_table().values():
        yield table.label
        for column in table.columns:
            yield from (column.label, column.unit, column.help, *column.choices)


def _option_strings() -> Iterator[str]:
    for option in (*options_of(Options), *options_of(Rules)):
        yield from option.texts


def update(folder: Path, new_locales: list[str]) -> None:
    catalogues = sorted({*folder.glob("*.ts"), *(folder / f"relief_routes_{locale}.ts" for locale in new_locales)})
    if not catalogues:
        sys.exit("There is no translation yet. Start one with: make translations LOCALE=fr")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        # Qt's own extractor for Python would file each string under its class, where `tr` does not look.
        listing = Path(scratch) / "strings.js"
        calls = (f'qsTranslate("{CONTEXT}", {json.dumps(text, ensure_ascii=False)});\n' for text in interface_strings())
        listing.write_text("".join(calls), encoding="utf-8")
        subprocess.run([_qt_tool("lupdate"), "-locations", "none", listing, "-ts", *catalogues], check=True)
    subprocess.run([_qt_tool("lrelease"), *catalogues], check=True)


def _qt_tool(name: str) -> str:
    return shutil.which(name, path="/usr/lib/qt5/bin") or name  # Debian's copy on PATH only chooses among versions


if __name__ == "__main__":
    update(ROOT / "resources" / "i18n", sys.argv[1:])
