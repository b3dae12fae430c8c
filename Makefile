PYTHON ?= python

.PHONY: test lint bench pins

# The browser suite runs in processes of its own, after the rest.
test: lint
	$(PYTHON) -m pytest -q -n 2 --dist loadfile tests --ignore tests/browser
	$(PYTHON) -m pytest -q -n 2 --dist loadfile tests/browser

lint:
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy
	$(PYTHON) -c "from importlinter.cli import lint_imports_command as run; run()"

bench:
	$(PYTHON) -m benchmarks.speed
	$(PYTHON) -m benchmarks.scale
	$(PYTHON) -m benchmarks.approximation
	$(PYTHON) -m benchmarks.reading
	$(PYTHON) -m benchmarks.page
	$(PYTHON) -m benchmarks.load
	$(PYTHON) -m benchmarks.coverage --plot docs/images/coverage.png
	$(PYTHON) -m benchmarks.alarms

pins:
	$(PYTHON) -m uv pip compile --quiet --no-header --no-annotate --universal --python-version 3.11 pyproject.toml -o requirements.txt
