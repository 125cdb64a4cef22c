# The fuzzers: one program, which clang builds with libFuzzer, ASan and UBSan in a tree of its own.

FUZZ_BUILD ?= $(BUILD)/fuzz
FUZZ_SECONDS ?= 600
FUZZ_CFLAGS := -O1 -gline-tables-only -fsanitize=fuzzer-no-link
RUN_FUZZERS = JOBS=$(JOBS) tools/run-fuzzers $(FUZZ_BUILD)

.PHONY: fuzzer fuzz fuzz-quick
fuzzer:
	@tools/install-packages build fuzz
	@$(MAKE) $(IN_PARALLEL) BUILD=$(FUZZ_BUILD) CC=clang SANITIZE=1 CFLAGS='$(FUZZ_CFLAGS)' $(FUZZ_BUILD)/lyric-fuzz

fuzz: fuzzer
	@$(RUN_FUZZERS) $(FUZZ_SECONDS) $(FUZZ_TARGETS)

fuzz-quick: fuzzer
	@$(RUN_FUZZERS) quick $(FUZZ_TARGETS)

# The targets spell out only the first fields of their messages, and leave the others zero.
$(BUILD)/obj/tests/fuzz/%.o: private LYRIC_CFLAGS += -Wno-missing-field-initializers

# tests/fuzz/ stands in for nng and the clocks, and sees each encoding fail.
FUZZ_PARTS := tests/fuzz/main tests/fakes/transport common/transport/address common/transport/error \
	db/pattern db/schema_check db/schema_vet
$(BUILD)/lyric-fuzz: $(call objects,tests/fuzz) $(FUZZ_PARTS:%=$(BUILD)/obj/%.o) $(call archives,e2term sdk common asn1)
	$(LINK) -fsanitize=fuzzer -Wl,--wrap=monotonic_ms,--wrap=unix_microseconds,--wrap=asn_encode \
		$(SYSTEM_LIBS)
