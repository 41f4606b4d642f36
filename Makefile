PYTHON ?= python3
PORT ?= 8000

# The demo and the benchmark each have a small environment, without the development tools.
DEV := .venv
DEMO := .venv-demo
BENCH := .venv-bench

.PHONY: demo test test-browser contracts lint bench

demo: $(DEMO)/.installed
	@$(DEMO)/bin/python testproject/manage.py demo 127.0.0.1:$(PORT)

test: $(DEV)/.installed
	$(DEV)/bin/python -m pytest -n auto $(ARGS)

test-browser: $(DEV)/.installed
	$(DEV)/bin/python -m pytest tests/browser $(ARGS)

contracts: $(DEV)/.installed
	$(DEV)/bin/python testproject/manage.py apidto check

lint: $(DEV)/.installed
	$(DEV)/bin/ruff format --check .
	$(DEV)/bin/ruff check .
	$(DEV)/bin/mypy --strict
	$(DEV)/bin/lint-imports

bench: $(BENCH)/.installed
	@$(BENCH)/bin/python -m benchmarks $(ARGS)

$(DEV)/.installed: EXTRA := dev
$(DEMO)/.installed: EXTRA := demo
$(BENCH)/.installed: EXTRA := bench
$(DEV)/.installed $(DEMO)/.installed $(BENCH)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"apidto needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[$(EXTRA)]'
	@touch $@
