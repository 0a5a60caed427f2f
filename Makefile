# `make demo` and `make test` set up all that they need. PYTHON=/path/to/python chooses the Python.
BIN := .venv/bin
PYTEST := REQUIRE_BROWSER=1 $(BIN)/python -m pytest
SUPPORTED := import sys, venv, ensurepip; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 12))
PYENV := $(wildcard $(or $(PYENV_ROOT),$(HOME)/.pyenv)/versions/3.1[012]*/bin/python)
DEBIAN_ROOT := [ "$$(id -u)" = 0 ] && grep -qs '^ID=debian' /etc/os-release
APT := apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq -y
PYTHON ?= python3 python3.12 python3.11 python3.10 python $(PYENV)

.PHONY: demo test lint docs browser other-browsers

demo: .venv/installed
	$(BIN)/spatialssvep demo $(ARGS)

# Many tests wait for real time, so three share two cores. Those with a browser run apart, since a
# test that computes all the time would cost them their frames. They are long, so they are handed
# out singly. Compiling first spares each of the many processes that, where Python keeps no cache.
# pytest exits with 5 if ARGS leave it no test.
test: .venv/installed-dev browser other-browsers
	$(BIN)/python -m compileall -q timeflux_spatialssvep
	$(PYTEST) -n 3 --dist worksteal -m "not browser" $(ARGS) || [ $$? = 5 -a -n "$(ARGS)" ]
	$(PYTEST) -n 3 --maxschedchunk 1 -m browser $(ARGS) || [ $$? = 5 -a -n "$(ARGS)" ]
	@if command -v npm >/dev/null; then npm test; \
	else echo "Node.js is not installed, so the tests in tests/js were not run."; fi

lint: .venv/installed-dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	npm run lint
	$(BIN)/mypy
	npm run types

docs: .venv/installed
	$(BIN)/python docs/generate.py

browser: .venv/installed-dev
	@if [ -n "$$CHROMIUM" ] || command -v chromium || command -v chromium-browser \
		|| command -v google-chrome; then :; \
	elif $(DEBIAN_ROOT); then $(APT) chromium; \
	else $(BIN)/playwright install chromium; fi >/dev/null

# Where these cannot be installed, their two tests skip, unless REQUIRE_ALL_BROWSERS is 1.
other-browsers:
	@if command -v firefox-esr && command -v WebKitWebDriver && command -v Xvfb; then :; \
	elif $(DEBIAN_ROOT); then $(APT) firefox-esr webkit2gtk-driver xvfb; fi >/dev/null

$(BIN)/pip:
	@for python in $(PYTHON); do \
		if "$$python" -c '$(SUPPORTED)' 2>/dev/null; then exec "$$python" -m venv .venv; fi; \
	done; \
	echo "Timeflux needs Python 3.10, 3.11 or 3.12 with its venv module, and none was found." >&2; \
	echo "Install one, or name it: make PYTHON=/path/to/python3.12" >&2; exit 1

.venv/installed: setup.cfg | $(BIN)/pip
	$(BIN)/python -m pip install -e .
	touch $@

.venv/installed-dev: setup.cfg | $(BIN)/pip
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@ .venv/installed

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund
