# The benchmarks' programs. The xApp links the shared library, as a user's does.

BENCH := $(addprefix $(BUILD)/bench/,generator pump sink codec nng_loop xapp)

$(BENCH): $(BUILD)/bench/%: $(BUILD)/obj/bench/%.o $(BUILD)/obj/bench/measure.o $(BUILD)/lib/liblyric-xapp.so \
		$(call archives,common transport asn1)
	@mkdir -p $(@D)
	$(LINK_XAPP) $(SYSTEM_LIBS)

$(BUILD)/bench/generator $(BUILD)/bench/pump: $(BUILD)/obj/bench/generator.o $(BUILD)/obj/bench/nodes.o

.PHONY: bench bench-quick bench-programs
bench-programs: $(PROGRAMS) $(BENCH)

bench bench-quick: packages
	@$(MAKE) $(IN_PARALLEL) bench-programs
	@$(PYTHON) -m bench --build $(BUILD) $(if $(filter bench-quick,$@),--quick) $(if $(ONLY),--only $(ONLY))
