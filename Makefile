PYTHON ?= python3
VENV ?= .venv

BIN := $(VENV)/bin
C_SOURCES := $(shell find csrc native -name '*.[ch]' -o -name '*.py')
# `make test TORCH=` leaves out PyTorch, and with it the tests of training the learned quantizer.
TORCH ?= torch==2.13.0
# Each test file stays on one worker, so that its fixtures are made once.
WORKERS ?= 2
EXTRAS := cluster,serve,hass,languages,web,dev$(TORCH:%=,recipe)

.PHONY: demo test lint check-packaging clean

# The clip is from: flite -voice slt -t "turn on the kitchen lights"
demo: $(VENV)/built
	@mkdir -p build
	$(BIN)/edge-asr compile examples/lights.jsgf -o build/lights.easr
	@echo "The clip is synthetic speech:"
	$(BIN)/edge-asr recognize build/lights.easr examples/lights-synthetic.flac

test: $(VENV)/built $(VENV)/tools
	$(BIN)/python -m pytest -n $(WORKERS) --dist loadfile $(PYTEST_FLAGS)

lint: $(VENV)/built $(VENV)/tools
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	clang-format --dry-run --Werror $$(git ls-files '*.c' '*.h')
	for compiler in gcc clang; do for source in $(filter %.c,$(C_SOURCES)); do \
	    $$compiler -std=c99 -O2 -Wall -Wextra -Wconversion -Werror -Icsrc -I. \
	        -c $$source -o /dev/null || exit 1; \
	done; done

check-packaging: | $(BIN)/python
	$(BIN)/python -m pip install -q build
	$(BIN)/python tools/check_packaging.py

clean:
	rm -rf $(VENV) build dist *.egg-info edge_asr/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: pyproject.toml setup.py $(C_SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/tools: pyproject.toml | $(VENV)/built
	$(BIN)/python -m pip install -q $(TORCH) -e '.[$(EXTRAS)]'
	touch $@
