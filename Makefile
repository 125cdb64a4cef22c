# make            builds the programs, the SDK and the examples into build/
# make run        installs what is missing, builds, and runs the demo (DURATION=S stops it after S seconds)
# make test       installs what is missing, and runs every test, plain and under ASan and UBSan
# make lint       runs the formatters' checks, the linters and the type checker
#
# BUILD=DIR builds elsewhere, SANITIZE=1 adds ASan and UBSan, WERROR=1 turns warnings into errors.

BUILD ?= build
# Debian's own interpreter, since it is the one that sees Debian's Python packages.
PYTHON ?= /usr/bin/python3
export PYTHONDONTWRITEBYTECODE := 1

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-builtin-rules --no-print-directory

include tools/build.mk
