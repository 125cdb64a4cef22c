# How everything is compiled and linked. Each folder becomes an archive, so tests link what the programs link.

CFLAGS ?= -O2 -g
LYRIC_CPPFLAGS := -D_GNU_SOURCE -I. -I$(BUILD)/gen -Ixapp-sdk/include
LYRIC_CFLAGS := -std=gnu11 -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla \
	-fPIC -fvisibility=hidden -fstack-protector-strong -ffunction-sections -fdata-sections -pthread
LYRIC_LDFLAGS := -pthread -Wl,--as-needed,--gc-sections,-z,relro,-z,now
ifdef WERROR
LYRIC_CFLAGS += -Werror
endif
ifdef SANITIZE
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
LYRIC_CFLAGS += $(SANITIZERS) -O1
LYRIC_LDFLAGS += $(SANITIZERS)
endif
SYSTEM_LIBS := -lnng -luv -lusrsctp -lsctp -lsqlite3 -lmicrohttpd -ljansson -linih -lm

QUIET = $(if $(V),,@echo "  $(1) $(patsubst $(BUILD)/%,%,$@)";)
COMPILE = $(call QUIET,CC) $(CC) $(LYRIC_CPPFLAGS) $(CPPFLAGS) $(CFLAGS) $(LYRIC_CFLAGS) -MMD -MP -c $< -o $@
LINK = $(call QUIET,LD) $(CC) $(LYRIC_LDFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^)

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out %/main.c,$(wildcard $(addsuffix /*.c,$(1)))))
archives = $(patsubst %,$(BUILD)/obj/lib%.a,$(1))

# Defines GENERATED_HEADERS and GENERATED_SOURCES, and the rules that write them under $(BUILD)/gen.
-include asn1/schemas.mk

$(BUILD)/obj/%.o: %.c | $(GENERATED_HEADERS)
	@mkdir -p $(@D)
	$(COMPILE)

$(BUILD)/gen/%.o: $(BUILD)/gen/%.c | $(GENERATED_HEADERS)
	$(COMPILE)

$(BUILD)/obj/lib%.a:
	@mkdir -p $(@D)
	$(call QUIET,AR) rm -f $@ && $(AR) rcs $@ $^

$(call archives,asn1): $(call objects,asn1) $(GENERATED_SOURCES:.c=.o)
$(call archives,transport): $(call objects,common/transport)
$(call archives,common): $(call objects,common common/bus)

# What each folder links, in link order.
NEEDS_asn1 := asn1
NEEDS_transport := transport
NEEDS_common := common asn1

# tests/unit/FOLDER/test_NAME.c is one cmocka program; the other sources there are shared by the folder's tests.
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*/test_*.c))
unit_support = $(foreach object,$(call objects,tests/unit/$(1)),$(if $(findstring /test_,$(object)),,$(object)))

.SECONDEXPANSION:
$(UNIT_TESTS): $(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $$(call unit_support,$$(*D)) \
		$$(call archives,$$(NEEDS_$$(*D)))
	@mkdir -p $(@D)
	$(LINK) $(SYSTEM_LIBS) -lcmocka

-include $(shell find $(BUILD)/obj $(BUILD)/gen -name '*.d' 2>/dev/null)
