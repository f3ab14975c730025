PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint manual messages lock grafana-libraries

demo: .venv/server.stamp
	$(BIN)/quietheat demo

# Three workers fill two cores, since many tests wait for a server. In the folders' own order the long
# files come early; xdist would start with those that have the most tests, and end on the long ones.
test: .venv/dev.stamp
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder --durations 15

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Writes the generated reference again, and builds the manual that the console serves.
manual: .venv/dev.stamp
	$(BIN)/python -m tools.reference
	$(BIN)/mkdocs build --quiet --strict

# Adds new messages to the Chinese catalogue, and drops those that are gone.
messages: .venv/dev.stamp
	$(BIN)/python -m tools.catalogue

# Needs npm. Without these, the tests that use Grafana's own code are skipped.
grafana-libraries:
	cd tests/dashboards/grafana && npm ci --loglevel error

# Needs uv. Pins every package for every platform.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Quietheat needs Python 3.11 or later: run make with PYTHON=python3.11"; exit 1; }
	@$(PYTHON) -m venv .venv || \
		{ echo "Python cannot make a virtual environment. On Debian: apt-get install python3-venv"; exit 1; }

.venv/server.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e '.[server]'
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e '.[server,dev]'
	@touch $@ .venv/server.stamp
