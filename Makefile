# Each target installs what it needs: Debian's packages (as root or through sudo), and the rest into .venv.

VENV ?= .venv
PYTHON = $(VENV)/bin/python
# PyQGIS belongs to Debian's own Python, which may not be first on PATH.
SYSTEM_PYTHON ?= /usr/bin/python3
PACKAGES = qgis python3-qgis qgis-providers python3-venv python3-gdal python3-scipy python3-shapely python3-pyproj \
	python3-geopandas xvfb xauth fonts-dejavu-core qttools5-dev-tools
DEMO = build/demo
NEWEST = build/newest
OLDEST ?= build/oldest
PYVRP = build/pyvrp
# The Python of QGIS for macOS up to 3.40. pyenv, if there is one, is asked for it.
OLD_PYTHON ?= $(or $(shell pyenv whence --path python3.9 2>/dev/null | tail -n 1),python3.9)
# Outside the checkout: it belongs to root, and takes long to make.
DEBIAN_13 ?= /var/cache/relief-routes/debian-13

.PHONY: demo test test-newest test-oldest test-qgis-3.40 lint zip screenshots translations benchmarks packages clean

demo: $(VENV)/.installed
	rm -rf $(DEMO) && mkdir -p $(DEMO)
	$(VENV)/bin/relief-routes demo $(DEMO)/demo.gpkg
	$(VENV)/bin/relief-routes solve $(DEMO)/demo.gpkg --time-limit 10 --out $(DEMO)/plan.json
	$(PYTHON) scripts/screenshots.py --map $(DEMO)/map.png
	@echo "The scenario, the plan and a picture of the map are in $(DEMO)."

test: $(VENV)/.installed
	$(PYTHON) -m pytest $(ARGS)

# The engine alone, on the newest numpy and shapely, in a locale that is not UTF-8.
test-newest: | packages
	$(SYSTEM_PYTHON) -m venv $(NEWEST)
	$(NEWEST)/bin/pip install --quiet --upgrade --upgrade-strategy eager "numpy>=2" "shapely>=2" --editable ".[test]"
	LC_ALL=C PYTHONCOERCECLOCALE=0 PYTHONUTF8=0 $(NEWEST)/bin/python -m pytest --ignore test/ui $(ARGS)

# The engine alone, on the libraries of QGIS for macOS up to 3.40: the demo with its own numba, which is too old to use,
# then all tests with the numba that the dock installs there.
test-oldest:
	@command -v $(OLD_PYTHON) >/dev/null || { echo "This needs Python 3.9. Name it: OLD_PYTHON=PATH" >&2; exit 1; }
	$(OLD_PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/pip install --quiet --only-binary :all: --requirement test/oldest.txt
	$(OLDEST)/bin/pip install --quiet --no-deps --editable .
	$(OLDEST)/bin/python -m pytest test/release/test_builds.py
	test -d $(OLDEST)/extras || $(OLDEST)/bin/pip install --quiet --no-deps --target $(OLDEST)/extras \
		numba==0.56.4 llvmlite==0.39.1
	PYTHONPATH=$(abspath $(OLDEST))/extras $(OLDEST)/bin/python -m pytest --ignore test/ui -rfEs $(ARGS)

# All tests in the QGIS of Debian 13, with Python 3.13 and numpy 2.
test-qgis-3.40:
	@sh scripts/install_packages.sh debootstrap
	sh scripts/in_debian.sh trixie $(DEBIAN_13) make test VENV=/opt/venv ARGS='$(subst ','\'',$(ARGS))'

lint: $(VENV)/.installed
	$(VENV)/bin/ruff check .
	$(PYTHON) scripts/typecheck.py
	$(VENV)/bin/bandit --quiet --recursive *.py cli core solvers ui

zip:
	python3 scripts/make_zip.py dist/relief_routes.zip

screenshots: $(VENV)/.installed
	$(PYTHON) scripts/screenshots.py

# Updates and compiles every translation. LOCALE=fr starts a new one.
translations: $(VENV)/.installed
	$(PYTHON) scripts/translations.py $(LOCALE)

benchmarks: $(VENV)/.installed $(PYVRP)/.installed
	$(PYTHON) benchmarks/instances.py
	$(PYTHON) benchmarks/instances.py --seconds 2 --against paper_best
	$(PYTHON) benchmarks/instances.py --both-forms --seconds 3
	$(PYTHON) benchmarks/continuous.py
	$(PYTHON) benchmarks/planted_hours.py
	$(PYTHON) benchmarks/growth.py
	$(PYTHON) benchmarks/versus_pyvrp.py
	$(PYTHON) benchmarks/milp.py
	$(PYTHON) benchmarks/versus_qgis.py
	$(PYTHON) benchmarks/network_growth.py
	$(PYTHON) benchmarks/real_maps.py
	$(PYTHON) benchmarks/replanning.py

packages:
	@sh scripts/install_packages.sh $(PACKAGES)

# numpy stays Debian's, which QGIS and GDAL were built against.
$(VENV)/.installed: pyproject.toml | packages
	$(SYSTEM_PYTHON) -m venv --system-site-packages $(VENV)
	$(PYTHON) -m pip install --quiet "numpy==$$($(SYSTEM_PYTHON) -c 'import numpy; print(numpy.__version__)')" \
		--editable ".[test,test-qgis,lint]"
	touch $@

# Apart, so that PyVRP is free to choose its own numpy.
$(PYVRP)/.installed: | packages
	$(SYSTEM_PYTHON) -m venv $(PYVRP)
	$(PYVRP)/bin/pip install --quiet "pyvrp~=0.14.1"
	touch $@

clean:
	rm -rf .venv build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
