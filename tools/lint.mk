# What `make lint` and `make format` run. Sources are found, not listed, so that none can be forgotten.

sources = $(patsubst ./%,%,$(shell find . \( -name .git -o -path ./build -o -path ./$(BUILD) \) -prune -o \
	-type f \( $(1) \) -print | sort))
C_FILES := $(call sources,-name '*.[ch]')
PYTHON_FILES := $(call sources,-name '*.py') tools/record-release
SHELL_FILES = $(shell grep -lE '^\#!/bin/(ba)?sh' $(call sources,-perm -u+x))

TIDY_TARGETS := $(addprefix tidy/,$(filter %.c,$(C_FILES)))
LINTERS := lint-format lint-python lint-types lint-shell $(TIDY_TARGETS)
.PHONY: format $(LINTERS)

format:
	@tools/install-packages lint
	@clang-format -i $(C_FILES)

lint-format:
	$(call QUIET,CHECK) clang-format --dry-run --Werror $(C_FILES)

lint-python:
	$(call QUIET,CHECK) $(PYTHON) -m flake8 $(PYTHON_FILES)

lint-types:
	$(call QUIET,CHECK) $(PYTHON) -m mypy --strict $(filter-out tests/%,$(PYTHON_FILES))

lint-shell:
	$(call QUIET,CHECK) shellcheck $(SHELL_FILES)

# Without carets, clang does not count aloud the warnings that it hid in system headers.
$(TIDY_TARGETS): tidy/%: | $(GENERATED_HEADERS)
	$(call QUIET,CHECK) clang-tidy --quiet $* -- -std=gnu11 -fno-caret-diagnostics \
		-Xclang -analyzer-config -Xclang mode=shallow $(LYRIC_CPPFLAGS)
