# The fakes go before the archives, whose links and associations they replace.
FAKES := $(call objects,tests/fakes)
FAKES_LDFLAGS := -Wl,--wrap=clock_gettime,--wrap=getentropy

SIMULATION := $(BUILD)/tests/simulation
SEEDS ?= 1000
FIRST_SEED ?= 1

# The daemons' names clash, so each becomes one object that keeps them to itself, with its own copy of common's state.
SIMULATED := $(patsubst %,$(BUILD)/obj/simulated-%.o,e2term e2mgr submgr)
$(SIMULATED): $(BUILD)/obj/simulated-%.o: $(BUILD)/obj/tests/simulation/daemons/%.o \
		$(patsubst %,$(BUILD)/obj/common/%.o,admin_serve events manager welcome) $(BUILD)/obj/lib%.a
	$(call QUIET,LD) $(LD) -r -o $@ $^ && objcopy --localize-hidden $@

$(SIMULATION): $(BUILD)/obj/tests/simulation/main.o $(call objects,tests/simulation) $(SIMULATED) $(FAKES) \
		$(call archives,sdk db common transport asn1)
	@mkdir -p $(@D)
	$(LINK) $(FAKES_LDFLAGS) -Wl,--wrap=log_write $(SYSTEM_LIBS)

test-programs: $(SIMULATION)

.PHONY: simulate
simulate:
	@$(MAKE) $(IN_PARALLEL) $(SIMULATION)
	@$(SIMULATION) --first $(FIRST_SEED) --seeds $(SEEDS) --jobs $(JOBS)
