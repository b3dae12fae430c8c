# Each target sets up what it needs, in .venv. The scripts in .setup do that, and do nothing the second time.
#   make run ARGS="--port 9000 --no-browser"    flags for `turner serve`
#   make run PYTHON=/path/to/python             the Python to make .venv from

BIN := .venv/bin
PYTEST := -m pytest -q
STEPS := lint test-lowest test-browser test-rest
# Each step's output comes in one piece, except from a make as old as macOS's.
UNMIXED := $(if $(filter output-sync,$(.FEATURES)),--output-sync)

.PHONY: run test $(STEPS) dev tools kernels bench pins
# The tests start many processes, and each would compile the same sources again.
unexport PYTHONDONTWRITEBYTECODE
# They also fill both cores, where the idle threads of linear algebra would only spin.
$(STEPS) kernels: export OPENBLAS_NUM_THREADS = 1
# To compile every installed module takes far longer than to compile the few that the tests import.
test: export COMPILE_BYTECODE =

run:
	@sh .setup/packages.sh
	@$(BIN)/turner serve $(ARGS)

test: dev
	@echo "Running $(STEPS), side by side. Each reports when it ends."
	@$(MAKE) --no-print-directory --jobs $(UNMIXED) $(STEPS)

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests marked `lowest` in these two files, on the oldest packages that pyproject.toml allows.
test-lowest: dev
	@sh .setup/packages.sh lowest
	.venv/lowest/bin/python $(PYTEST) -m lowest tests/project/test_lowest.py tests/kernels/test_kernel_cache.py

# In processes of their own, since Playwright keeps an event loop running.
test-browser: lint kernels tools
	$(BIN)/python $(PYTEST) -n 2 --dist worksteal tests/web/browser

test-rest: lint kernels
	$(BIN)/python $(PYTEST) -n 2 --dist loadfile --ignore tests/web/browser

dev:
	@sh .setup/packages.sh dev

tools: dev
	@sh .setup/tools.sh

# Compiled once, or every worker and server would compile them at the same time.
kernels: dev
	$(BIN)/python -m turner.web.warm_up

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
	$(BIN)/python -m benchmarks.random_cases

pins:
	@sh .setup/pins.sh
