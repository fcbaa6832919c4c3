"""The ways in which a QGIS fails to have a package."""

SPOILT = {
    "absent": "is not installed", "bare": "is damaged", "old": "is too old (0.1.0)",
    "for another numpy": "does not load (numpy.dtype size changed)",
}


def spoil(folder, name, how):
    """For a Python that has this folder first on its path. Returns the fault as we should name it."""
    (folder / name).mkdir(parents=True)
    if how == "absent":
        (folder / "sitecustomize.py").write_text(f"import sys; sys.modules[{name!r}] = None")
    elif how == "bare":  # the real package would win over a folder that has no __init__.py
        (folder / "sitecustomize.py").write_text(
            "import sys; from importlib import machinery, util\n"
            f"spec = machinery.PathFinder.find_spec({name!r}, [{str(folder)!r}])\n"
            f"sys.modules[{name!r}] = util.module_from_spec(spec)"
        )
    else:
        code = "__version__ = '0.1.0'" if how == "old" else "raise ValueError('numpy.dtype size changed')"
        (folder / name / "__init__.py").write_text(code)
    return f"{name} {SPOILT[how]}"
