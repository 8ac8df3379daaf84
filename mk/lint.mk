# `make lint` checks every file; `make lint FILES='a.c b.py'` only those.

FILES ?= $(shell git ls-files --cached --others --exclude-standard 2>/dev/null)
LINT_C = $(filter %.c %.h %.cc,$(FILES))
LINT_PYTHON = $(filter %.py scripts/check-layers,$(FILES))
LINT_TYPED_PYTHON = $(filter-out tests/%,$(LINT_PYTHON))
LINT_SHELL = $(shell grep -slE '^#!/(bin/(ba)?sh|usr/bin/env bash)' $(FILES))
NEWEST_CLANG ?= clang-22
TIDY_FLAGS = $(FW_CPPFLAGS) -Itests/unit -Ibench -std=c11

.PHONY: lint lint-format lint-tidy lint-scripts lint-layers strict format

lint: lint-format lint-tidy lint-scripts lint-layers

lint-format: | need-lint
	@echo $(LINT_C) | xargs -r clang-format --dry-run --Werror

lint-tidy: $(addprefix tidy/,$(filter %.c,$(LINT_C)))

tidy/%: | need-lint need-build need-test
	@clang-tidy --quiet $* -- $(TIDY_FLAGS) $(FILE_CFLAGS) 2>/dev/null

lint-scripts: | need-lint
	@echo $(LINT_SHELL) | xargs -r shellcheck -x
	@echo $(LINT_PYTHON) | xargs -r $(PYTHON) -m flake8
	@echo $(LINT_TYPED_PYTHON) | xargs -r $(PYTHON) -m mypy --disallow-untyped-defs \
		--ignore-missing-imports --cache-dir $(BUILD)/mypy

lint-layers:
	@test -n '$(firstword $(FILES))' || { echo 'outside a git checkout, name the FILES' >&2; exit 1; }
	@$(PYTHON) scripts/check-layers

# gcc finds some faults only as it optimises, and clang none.
strict: | need-strict
	@$(MAKE) BUILD=$(BUILD)/strict all CFLAGS='-O2 -Werror'
	@$(MAKE) BUILD=$(BUILD)/strict-clang all CC=$(NEWEST_CLANG) CFLAGS='-O0 -Werror'

format: | need-lint
	@echo $(LINT_C) | xargs -r clang-format -i
