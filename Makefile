# Each target sets up what it needs, in .venv. The scripts in .setup do that, and do nothing the second time.
#   make run ARGS="--port 9000 --no-browser"    flags for `turner serve`
#   make run PYTHON=/path/to/python             the Python to make .venv from

BIN := .venv/bin
PYTEST := -m pytest -q -n 2

.PHONY: run test test-lowest lint bench pins
.NOTPARALLEL:
# The tests start many processes, and each would compile the same sources again.
unexport PYTHONDONTWRITEBYTECODE
# They also fill both cores, where the idle threads of linear algebra would only spin.
test test-lowest: export OPENBLAS_NUM_THREADS = 1

run:
	@sh .setup/packages.sh
	@$(BIN)/turner serve $(ARGS)

# The tools are installed while the code is linted. The browser suite runs in processes of its own, after the rest.
test:
	@sh .setup/packages.sh dev
	@sh .setup/tools.sh & $(MAKE) --no-print-directory lint; linted=$$?; wait; exit $$linted
	@$(MAKE) --no-print-directory test-lowest
	$(BIN)/python $(PYTEST) --dist loadfile --ignore tests/web/browser
	$(BIN)/python $(PYTEST) --dist loadfile tests/web/browser

# The tests marked `lowest` in these two files, on the oldest packages that pyproject.toml allows.
test-lowest:
	@sh .setup/packages.sh dev lowest
	.venv/lowest/bin/python $(PYTEST) -m lowest tests/project/test_lowest.py tests/kernels/test_kernel_cache.py

lint:
	@sh .setup/packages.sh dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench:
	@sh .setup/packages.sh dev bench
	@sh .setup/tools.sh
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.large_fits
	$(BIN)/python -m benchmarks.approximation
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.limits
	$(BIN)/python -m benchmarks.page
	$(BIN)/python -m benchmarks.load
	$(BIN)/python -m benchmarks.coverage --plot docs/images/coverage.png
	$(BIN)/python -m benchmarks.regression_coverage
	$(BIN)/python -m benchmarks.alarms
	$(BIN)/python -m benchmarks.rows_needed
	$(BIN)/python -m benchmarks.check_cost

pins:
	@sh .setup/pins.sh
