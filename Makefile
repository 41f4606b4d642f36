PYTHON ?= python3
PORT ?= 8000
POSTGRES_URL ?= postgres://127.0.0.1/apidto
MARIADB_URL ?= mysql://root@127.0.0.1/apidto
REDIS_URL ?= redis://127.0.0.1:6379/0

# All but the first of these environments are without the development tools.
DEV := .venv
DEMO := .venv-demo
BENCH := .venv-bench
FUZZ := .venv-fuzz
LOWEST := .venv-lowest

# Development is on the oldest Django that apidto supports. `make test-newest` lifts the pin.
DJANGO := Django==5.2.*

# These run outside tools or the benchmark's peers, which the lowest environment lacks.
NEED_TOOLS := tests/docs/test_site.py tests/openapi/outside/test_generated_client.py \
	tests/openapi/outside/test_schemathesis.py tests/testproject/test_benchmarks.py \
	tests/testproject/test_catalog_sdk.py tests/typing

# apidto_drf/orm extends Django's private SQL compiler, and part of that runs only on PostgreSQL.
COMPILER_TESTS := $(addprefix tests/drf/orm/,test_paging.py test_agreement.py test_statements.py)

PIP_INSTALL := -m pip install --quiet --disable-pip-version-check
TESTS :=
PYTEST := $(DEV)/bin/python -m pytest -n auto
PRINT_VERSIONS := -c 'import django, platform, rest_framework as drf; \
	print(f"Python {platform.python_version()}, Django {django.__version__}, DRF {drf.VERSION}")'
VERSIONS := $(DEV)/bin/python $(PRINT_VERSIONS)
PROBE := POSTGRES_URL='$(POSTGRES_URL)' MARIADB_URL='$(MARIADB_URL)' REDIS_URL='$(REDIS_URL)' \
	$(DEV)/bin/python .ci/services.py
WITH_REDIS := REDIS_URL='$(REDIS_URL)' REQUIRE_SERVICES=1
ON_NEWEST := DEV=.venv-newest PYTHON="$$python" DJANGO=Django upgrade-django

.PHONY: demo test test-postgres test-mariadb test-oldest test-lowest test-newest
.PHONY: test-newest-postgres test-browser package docs
.PHONY: services upgrade-django contracts lint bench fuzz load
.NOTPARALLEL:

demo: $(DEMO)/.installed
	@$(DEMO)/bin/python testproject/manage.py demo 127.0.0.1:$(PORT)

test: $(DEV)/.installed
	@$(VERSIONS)
	$(PYTEST) $(ARGS)

# Lines that hold a URL are not echoed, because it can hold a password.
test-postgres: $(DEV)/.installed
	@$(VERSIONS)
	@$(PROBE) PostgreSQL Redis
	@DATABASE_URL='$(POSTGRES_URL)' $(WITH_REDIS) $(PYTEST) $(TESTS) $(ARGS)

test-mariadb: $(DEV)/.installed
	@$(VERSIONS)
	@$(PROBE) MariaDB Redis
	@DATABASE_URL='$(MARIADB_URL)' $(WITH_REDIS) $(PYTEST) $(ARGS)

test-oldest:
	@python=$$(.ci/find-python 3.11) && $(MAKE) test DEV=.venv-oldest PYTHON="$$python"

test-lowest: $(LOWEST)/.installed
	@$(LOWEST)/bin/python $(PRINT_VERSIONS)
	$(LOWEST)/bin/python -m pytest -n auto $(addprefix --ignore=,$(NEED_TOOLS)) $(ARGS)

test-newest:
	@python=$$(.ci/find-python) && $(MAKE) $(ON_NEWEST) test

test-newest-postgres:
	@python=$$(.ci/find-python) && $(MAKE) $(ON_NEWEST) test-postgres TESTS='$(COMPILER_TESTS)'

test-browser: $(DEV)/.installed
	$(DEV)/bin/python -m pytest tests/browser $(ARGS)

package: $(DEV)/.installed
	$(DEV)/bin/python -m pytest tests/package $(ARGS)

docs: $(DEV)/.installed
	$(DEV)/bin/python -m mkdocs build --strict

services: $(DEV)/.installed
	@$(PROBE) PostgreSQL MariaDB Redis

# A step of its own, so that neither an earlier install nor a tool's upper bound holds Django back.
upgrade-django: $(DEV)/.installed
	$(DEV)/bin/python $(PIP_INSTALL) --upgrade '$(DJANGO)'

contracts: $(DEV)/.installed
	$(DEV)/bin/python testproject/manage.py apidto check

lint: $(DEV)/.installed
	$(DEV)/bin/ruff format --check .
	$(DEV)/bin/ruff check .
	$(DEV)/bin/mypy --strict
	$(DEV)/bin/lint-imports

bench: $(BENCH)/.installed
	@$(BENCH)/bin/python -m benchmarks $(ARGS)

fuzz: $(FUZZ)/.installed
	@$(FUZZ)/bin/python -m tests.fuzz $(ARGS)

load: $(DEV)/.installed
	@DATABASE_URL="$${DATABASE_URL:-$(POSTGRES_URL)}" $(DEV)/bin/python -m benchmarks.load $(ARGS)

$(DEV)/.installed: PACKAGES := '.[dev]' '$(DJANGO)'
$(DEMO)/.installed: PACKAGES := '.[demo]'
$(BENCH)/.installed: PACKAGES := '.[bench]'
$(FUZZ)/.installed: PACKAGES := '.[fuzz]'
$(DEV)/.installed $(DEMO)/.installed $(BENCH)/.installed $(FUZZ)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"apidto needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
	$(@D)/bin/python $(PIP_INSTALL) --editable $(PACKAGES)
	@touch $@

# The floors are those of the oldest Python: some have no wheel for a later one.
$(LOWEST)/.installed: pyproject.toml .ci/floors.py
	python=$$(.ci/find-python 3.11) && "$$python" -m venv --clear $(@D)
	$(@D)/bin/python .ci/floors.py > $(@D)/floors.txt
	$(@D)/bin/python $(PIP_INSTALL) --requirement $(@D)/floors.txt --editable '.[test]'
	@touch $@
