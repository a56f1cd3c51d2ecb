PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: run test quick lint install workspace constraints

run: $(INSTALLED)
	$(BIN)/ferrylab run

test: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

# Without the servers, whole studies and single slow tests.
quick: $(INSTALLED)
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow"

# mypy cannot follow an editable install of several folders, so it reads a copy laid out as installed.
lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typing && mkdir -p build/typing
	cp -R src/ferrylab build/typing/ && cp -R expectations flows tasks build/typing/ferrylab/
	$(BIN)/mypy build/typing/ferrylab

install: $(INSTALLED)

# uv installs the stack in seconds where pip takes minutes.
$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e ".[dev]"
	touch $@

# The checkout is a workspace: write its settings, suites and column dictionary again from the package.
workspace: $(INSTALLED)
	$(BIN)/python -m ferrylab.expectations
	$(BIN)/python -m ferrylab.io.dictionary docs/columns.md
	rm -rf build/fresh && $(BIN)/ferrylab init build/fresh >/dev/null
	cd build/fresh && cp -R .dvc .dvcignore data.dvc dvc.yaml params.yaml ../..
	rm -rf build/fresh

constraints:
	$(BIN)/uv export --quiet --all-extras --no-hashes --no-emit-project --no-header --no-annotate -o constraints.txt
