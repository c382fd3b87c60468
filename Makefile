ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
APT_INSTALL = as_root=$$([ "$$(id -u)" = 0 ] || echo sudo); $$as_root apt-get update -qq && $$as_root apt-get install -y -qq
# Two test processes fill both cores, so spare threads and returned pages only cost time.
FRUGAL := OPENBLAS_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=268435456 MALLOC_TRIM_THRESHOLD_=268435456 PYTHONDONTWRITEBYTECODE=

.PHONY: run test lint browser bench

run: .venv/runtime
	$(BIN)/python app.py $(ARGS)

test: lint browser
	$(FRUGAL) $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: browser
	$(BIN)/python -m benchmarks $(ARGS)

# A Chromium on the PATH, else Debian's, else Playwright's own.
browser: .venv/development
	@command -v chromium || command -v google-chrome \
		|| { grep -qs '^ID=debian' /etc/os-release && { $(APT_INSTALL) chromium fonts-dejavu-core; }; } \
		|| $(BIN)/playwright install --with-deps chromium

.venv/runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "Python 3.11 to 3.14 is needed: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv || { $(APT_INSTALL) python3-venv && $(PYTHON) -m venv .venv; }
	$(BIN)/python -m pip install --quiet --no-compile -r requirements.txt -e .
	@PYTHONDONTWRITEBYTECODE= $(BIN)/python -c 'import ngsolve, ngstrefftz' || { $(APT_INSTALL) libquadmath0; }
	@touch $@

.venv/development: requirements-dev.txt .venv/runtime
	$(BIN)/python -m pip install --quiet --no-compile -r requirements-dev.txt
	@touch $@
