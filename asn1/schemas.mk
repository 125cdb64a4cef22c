# Compiles each schema to $(BUILD)/gen/schema/PREFIX.h and PREFIX.c. A schema is a C prefix and its modules.

SCHEMA_e2ap := $(wildcard asn1/schemas/e2ap-v07.00/*.asn)
SCHEMA_v01 := $(wildcard asn1/schemas/e2ap-v01.01/*.asn)
SCHEMA_e2sm := $(wildcard asn1/schemas/e2sm-common-v03.01/*.asn)
SCHEMA_kpm := $(wildcard asn1/schemas/e2sm-kpm-v03.00/*.asn)
SCHEMA_kpm2 := $(wildcard asn1/schemas/e2sm-kpm-v02.03/*.asn)
SCHEMA_rc := $(wildcard asn1/schemas/e2sm-rc-v01.03/*.asn)
SCHEMA_rc5 := $(wildcard asn1/schemas/e2sm-rc-v05.00/*.asn)
SCHEMA_bus := $(wildcard common/bus/*.asn)
SCHEMAS := e2ap v01 e2sm kpm kpm2 rc rc5 $(if $(SCHEMA_bus),bus)

# The schemas from which each imports types.
SCHEMA_USES_v01 := e2ap
SCHEMA_USES_kpm := e2sm
SCHEMA_USES_rc := e2sm
SCHEMA_USES_rc5 := e2sm rc
SCHEMA_USES_bus := e2ap

GENERATED_HEADERS := $(SCHEMAS:%=$(BUILD)/gen/schema/%.h)
GENERATED_SOURCES := $(SCHEMAS:%=$(BUILD)/gen/schema/%.c)

define schema_rule
$(BUILD)/gen/schema/$(1).h $(BUILD)/gen/schema/$(1).c &: $(wildcard asn1/compiler/*.py) \
		$(foreach schema,$(1) $(SCHEMA_USES_$(1)),$(SCHEMA_$(schema)))
	$$(call QUIET,ASN) $(PYTHON) -m asn1.compiler $(1) $(SCHEMA_$(1)) --output $(BUILD)/gen/schema \
		$(foreach schema,$(SCHEMA_USES_$(1)),--use $(schema) $(SCHEMA_$(schema)))
endef
$(foreach schema,$(SCHEMAS),$(eval $(call schema_rule,$(schema))))
