# make            builds the programs, the SDK and the examples into build/
# make run        installs what is missing, builds, and runs the demo (DURATION=S stops it after S seconds)
# make install    installs what is missing, builds, and installs Lyric in PREFIX (/usr/local), below DESTDIR if given
# make uninstall  removes it from there
# make deb        installs what is missing, and builds the Debian packages into build/deb (DEB_VERSION=V names them)
# make deb-test   as root: installs, runs, upgrades and purges them in a clean Debian, under its own systemd
# make test       installs what is missing, and runs every test: plain, under ASan and UBSan, and on kernel SCTP
# make check      runs the tests once, with no installing (TESTS=ARGUMENTS goes to pytest, and leaves out cmocka's)
# make fuzz       runs each fuzzer, or FUZZ_TARGETS, for FUZZ_SECONDS (600); fuzz-quick is the seeded round of make test
# make chaos      kills and stops the daemons at random under load, for DURATION (120) seconds; SEED=N repeats the blows
# make soak       runs them under load and churn for DURATION (1200) seconds, and prints their memory
# make simulate   plays seeded stories of faults against the daemons' logic, on all cores (SEEDS=1000 FIRST_SEED=1)
# make bench      measures rates, latency, the codec and scale, beside baselines (ONLY=PARTS); bench-quick is a short one
# make lint       installs what is missing, and runs the formatter's check, the linters and the type checker
# make format     formats the C sources
# make packages   installs what the build needs
# make clean      removes what was built
#
# BUILD=DIR builds elsewhere, SANITIZE=1 adds ASan and UBSan (in build/sanitize), WERROR=1 turns warnings into errors.

BUILD ?= build$(if $(SANITIZE),/sanitize)
JOBS ?= $(shell nproc)
# Debian's own interpreter, since it is the one that sees Debian's Python packages.
PYTHON ?= /usr/bin/python3
export PYTHONDONTWRITEBYTECODE := 1

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-builtin-rules --no-print-directory

include tools/build.mk
include tools/bench.mk
include tools/install.mk
include tools/lint.mk
include tools/chaos.mk
include tools/fuzz.mk
include tools/simulation.mk

# Building is left to a second make, which starts only once the packages are there.
IN_PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
RUN_TESTS = PYTHON=$(PYTHON) JOBS=$(JOBS) LYRIC_BUILD=$(abspath $(BUILD)) tools/run-tests

.PHONY: all packages run test kernel-round beside-kernel-round test-programs check check-kernel lint clean
all: $(PROGRAMS) $(SDK) $(EXAMPLES) $(DEMO_MONITOR)

packages:
	@tools/install-packages build

run: packages
	@$(MAKE) $(IN_PARALLEL) all
	@exec $(BUILD)/bin/lyric demo $(if $(DURATION),--duration $(DURATION))

test:
	@tools/install-packages build test fuzz
	@$(MAKE) check SANITIZE= BUILD=$(BUILD)
	@$(MAKE) -j2 --output-sync=recurse kernel-round beside-kernel-round
	@$(MAKE) check SANITIZE=1 BUILD=$(BUILD)/sanitize
	@echo; cat $(BUILD)/plain.counts $(BUILD)/sanitize/sanitized.counts $(BUILD)/kernel.counts

# The test kernel uses one core, so another builds and fuzzes meanwhile.
kernel-round:
	@$(MAKE) check-kernel SANITIZE= BUILD=$(BUILD)

beside-kernel-round:
	@$(MAKE) test-programs SANITIZE=1 BUILD=$(BUILD)/sanitize
	@$(MAKE) fuzz-quick JOBS=1

test-programs: all $(UNIT_TESTS) $(TEST_XAPPS)

check:
	@$(MAKE) $(IN_PARALLEL) test-programs
	@$(RUN_TESTS) $(if $(SANITIZE),sanitized,plain) $(if $(TESTS),-- $(TESTS),$(UNIT_TESTS))

check-kernel:
	@$(MAKE) $(IN_PARALLEL) test-programs
	@$(RUN_TESTS) kernel $(if $(TESTS),-- $(TESTS),$(filter $(BUILD)/tests/transport/%,$(UNIT_TESTS)))

lint:
	@tools/install-packages build test lint
	@$(MAKE) $(IN_PARALLEL) --keep-going --output-sync $(LINTERS)

clean:
	rm -rf $(BUILD)
