# book/reference/rerunning.md explains each target, and gives the commands without make.
PYTHON ?= python3
BIN := .venv/bin
ENV := .venv/.installed
PEERS := .venv-peers
NBVAL := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --nbval --nbval-current-env book
TABLES := table1 table2 table3 table4 table5

# Keeps any other Jupyter kernel called "python3" from winning over this environment's.
export JUPYTER_PATH := $(CURDIR)/.venv/share/jupyter

.PHONY: book lab pdf site serve test portable tables $(TABLES) refresh results bench clean

book: $(ENV)
	$(BIN)/jupyter-book build . --all --warningiserror --nitpick --keep-going
	@echo "Open $(CURDIR)/_build/html/index.html"

lab: $(ENV)
	$(BIN)/jupyter-lab --config=book/_lab/config.json

pdf: $(ENV)
	$(BIN)/python book/pdf.py

# The notebooks run once, for both forms. The PDF comes first, so that the pages can link to it.
site: export BOOK_RUNS := $(CURDIR)/_build/runs
site: $(ENV)
	rm -rf _build/runs
	$(MAKE) --no-print-directory pdf
	$(MAKE) --no-print-directory book
	$(BIN)/python -m book.site

serve: $(ENV)
	$(BIN)/python -m book.site.serve $(if $(PORT),--port $(PORT))

test portable: export OMP_NUM_THREADS := 1
test portable: export OPENBLAS_NUM_THREADS := 1
test: $(ENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup
	$(NBVAL)

portable: $(ENV)
	$(BIN)/python book/portable.py $(BIN)/chiang2007 validate
	$(BIN)/python book/portable.py $(NBVAL)

tables: $(TABLES)

$(TABLES): $(ENV)
	@mkdir -p _build/tables
	$(BIN)/papermill book/$(if $(filter table5,$@),3_lost_sales,2_backorders).ipynb \
		_build/tables/$@.ipynb -f book/parameters/$@.yaml -p csv_path _build/tables/$@.csv

refresh: $(ENV)
	$(BIN)/python book/refresh.py

results: $(ENV)
	$(BIN)/python -m book.studies $(STUDY)

bench: $(ENV) $(PEERS)/.installed
	$(BIN)/python tests/benchmarks/run.py $(PEERS)/bin/python book/reference/speed.md $(ONLY)

clean:
	rm -rf _build

$(ENV): requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('Python 3.11 or later is needed: make PYTHON=...')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check -r requirements.txt -e .
	touch $@

$(PEERS)/.installed: requirements.txt tests/benchmarks/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet -c requirements.txt numpy scipy matplotlib
	$(PEERS)/bin/python -m pip install --quiet --no-deps -r tests/benchmarks/requirements.txt
	touch $@
