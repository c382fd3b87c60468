ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
APT_UPDATE = as_root=$$([ "$$(id -u)" = 0 ] || echo sudo); $$as_root apt-get update -qq
APT_INSTALL = $(APT_UPDATE) && $$as_root apt-get install -y -qq
# The test processes fill both cores, so spare threads, returned pages and small ones only cost time.
FRUGAL := OPENBLAS_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=268435456 MALLOC_TRIM_THRESHOLD_=268435456 \
	GLIBC_TUNABLES=glibc.malloc.hugetlb=1 PYTHONDONTWRITEBYTECODE=
QUICK := algebra animation cases dg exports formulas geometry markup measures meshes studies theory \
	dashboards/views dashboards/widgets results/test_solver.py
PIP_INSTALL := $(BIN)/python -m pip install --quiet
UV_INSTALL := $(PIP_INSTALL) uv==0.13.15 && $(BIN)/uv pip install --quiet --system-certs --python .venv
REQUIRE_NGSOLVE = $(BIN)/python -c 'import ngsolve, ngstrefftz' || { $(APT_INSTALL) libquadmath0; }

.PHONY: run test release-check check lint style types pytest quick browser firefox latex proxy axe bench pictures

run: .venv/runtime
	$(BIN)/python app.py $(ARGS)

# mypy is slow and uses one core, so it runs beside the tests.
test: style browser axe
	$(MAKE) --no-print-directory -j 2 types pytest

# What needs full size or a whole deployment, and the manual's measured tables. Run it before a release.
release-check: style browser firefox latex proxy axe
	$(FRUGAL) $(BIN)/pytest -n 2 --dist loadfile -m release --durations=10

check: style
	$(MAKE) --no-print-directory -j 2 types quick

lint: style types

style: .venv/development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports

types: .venv/development
	$(BIN)/mypy

# A third process has work while the others wait for a browser.
pytest: .venv/development
	$(FRUGAL) $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder --durations=25

quick: .venv/development
	$(FRUGAL) $(BIN)/pytest -n 2 --dist loadfile $(addprefix tests/,$(QUICK))

bench: browser
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m benchmarks $(ARGS)

pictures: browser
	$(BIN)/python -m docs.pictures

# A Chromium on the PATH, else Debian's, else Playwright's own.
browser: .venv/development
	@command -v chromium || command -v google-chrome \
		|| { grep -qs '^ID=debian' /etc/os-release && { $(APT_INSTALL) chromium fonts-dejavu-core; }; } \
		|| $(BIN)/playwright install --with-deps chromium

firefox:
	@command -v firefox || command -v firefox-esr || { $(APT_INSTALL) firefox-esr; }

# A real LaTeX with booktabs, and Poppler as a real reader of PDF.
latex:
	@{ kpsewhich booktabs.sty && command -v pdftotext; } \
		|| { $(APT_INSTALL) --no-install-recommends texlive-latex-recommended poppler-utils; }

# An nginx on the PATH, else Debian's or Ubuntu's, which is only unpacked, so that no service starts.
proxy: .venv/development
	@command -v nginx || ls .venv/nginx/usr/sbin/nginx 2>/dev/null || { mkdir -p .venv/nginx && cd .venv/nginx \
		&& { apt-get download -qq nginx || { $(APT_UPDATE) && apt-get download -qq nginx; }; } && dpkg -x nginx_*.deb .; }

# Deque's checker of accessibility, which is only unpacked.
axe: .venv/axe/package/axe.min.js
.venv/axe/package/axe.min.js: | .venv/made
	@command -v npm || { $(APT_INSTALL) npm; }
	mkdir -p .venv/axe && cd .venv/axe && tar xzf "$$(npm pack --silent axe-core@4.14.1)"

.venv/made:
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "Python 3.11 to 3.14 is needed: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv || { $(APT_INSTALL) python3-venv && $(PYTHON) -m venv .venv; }
	@touch $@

.venv/runtime: requirements.txt pyproject.toml | .venv/made
	$(PIP_INSTALL) -r requirements.txt -e .
	@$(REQUIRE_NGSOLVE)
	@touch $@

# uv is several times quicker, but does not read pip's settings, such as a mirror.
.venv/development: requirements-dev.txt requirements.txt pyproject.toml | .venv/made
	$(UV_INSTALL) -r requirements-dev.txt -e . || $(PIP_INSTALL) -r requirements-dev.txt -e .
	@$(REQUIRE_NGSOLVE)
	@touch $@ .venv/runtime
