# Each target sets up what it needs in .venv, given Python 3.11+, make and a C compiler.
PYTHON ?= python3
BIN := .venv/bin
DATA ?= $(or $(BELTLINE_DATA),../shared)

C_FILES := $(shell find firmware host hil_tests benchmarks -name '*.[ch]')
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile

.PHONY: demo test lint format firmware sizes bench validate picture generate fuzz renode clean

demo: .venv/.built  ## Three synthetic days on a simulated belt: download and report
	$(BIN)/beltline demo --out out/demo

test: .venv/.tools .venv/.built  ## Every test; ARGS='-k steps' passes options to pytest
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

lint: .venv/.tools  ## ruff, import-linter, mypy, clang-format, clang-tidy, the compiler's warnings, Biome and tsc
	PATH="$(CURDIR)/$(BIN):$$PATH" bash .ci/lint

format: .venv/.tools
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(filter-out firmware/generated/%,$(C_FILES))

firmware: .venv/.firmware .venv/.built  ## .pio/build/<board>/firmware.elf, .bin and .hex
	$(BIN)/python -m beltline_codegen.firmware $(if $(MODEL),--model $(MODEL))

sizes: .venv/.firmware .venv/.built  ## Flash, RAM and the deepest stack, against their budgets
	$(BIN)/python -m beltline_codegen.firmware --sizes $(if $(MODEL),--model $(MODEL))

bench: .venv/.bench .venv/.built  ## Speed beside the peers, and the battery; ARGS='--json'
	@$(BIN)/beltline bench $(if $(wildcard $(DATA)),--data $(DATA)) $(ARGS)

validate: .venv/.built  ## Every accuracy figure, from the public recordings in DATA
	$(BIN)/beltline validate $(DATA)

generate: .venv/.built  ## Rewrite firmware/generated, docs/messages.md and the page's schema.js
	$(BIN)/python -m beltline_codegen.dsp_tables firmware/generated
	$(BIN)/python -m beltline_codegen.schema
	$(BIN)/beltline codegen -o firmware/generated/model.h

fuzz: MONOCYPHER = $(shell PYTHONPATH=host $(PYTHON) codegen/beltline_codegen/firmware/dependencies.py pymonocypher)
fuzz:  ## libFuzzer on the frame parser, the handshake and every request, under sanitizers; needs clang
	@mkdir -p build/fuzz/corpus
	clang -O2 -fsanitize=address -c $(MONOCYPHER)/monocypher.c -o build/fuzz/monocypher.o
	clang -std=c11 -g -O2 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
		-fno-sanitize-coverage=trace-cmp $(addprefix -Ifirmware/,core app generated) \
		-I$(MONOCYPHER) build/fuzz/monocypher.o \
		-o build/fuzz/links $(wildcard $(patsubst %,firmware/%/*.c,core app generated ports/host))
	cd build/fuzz && ./links corpus -max_len=2048 -timeout=20 -print_final_stats=1 \
		-dict=$(CURDIR)/firmware/ports/host/fuzz.dict -max_total_time=$(or $(FUZZ_SECONDS),300)

renode: .venv/.tools .venv/.built  ## Boot both images in Renode, and run `info` and `hil`; needs renode
	PYTHONPATH=hil_tests $(BIN)/python -m harness.renode $(ARGS)

picture: .venv/.tools .venv/.built  ## Redraw the manual's pictures; needs Chromium
	$(BIN)/python docs/draw_companion.py
	$(BIN)/python docs/draw_report.py

clean:
	rm -rf .venv .pio build out host/beltline/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.built: pyproject.toml setup.py $(C_FILES) | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/.firmware: pyproject.toml | $(BIN)/python
	$(PIP) --editable '.[firmware]'
	@touch $@ .venv/.built

.venv/.bench: pyproject.toml | $(BIN)/python
	$(PIP) --editable '.[bench,emulator,firmware]'
	@touch $@ .venv/.firmware .venv/.built

.venv/.tools: pyproject.toml | $(BIN)/python
	$(PIP) --editable '.[cluster,dev,emulator,firmware]'
	@touch $@ .venv/.firmware .venv/.built
