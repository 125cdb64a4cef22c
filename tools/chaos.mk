# Real processes under load; see tests/chaos/.
chaos: DURATION ?= 120
soak: DURATION ?= 1200

.PHONY: chaos soak
chaos soak:
	@tools/install-packages build test
	@$(MAKE) $(IN_PARALLEL) all $(BUILD)/xapps/load
	@PYTHONPATH=.:tests LYRIC_BUILD=$(abspath $(BUILD)) \
		$(PYTHON) -m chaos $@ --duration $(DURATION) $(if $(SEED),--seed $(SEED))
