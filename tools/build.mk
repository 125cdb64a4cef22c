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
SYSTEM_LIBS := -lnng -luv -lusrsctp -lsctp -lsqlite3 -lmicrohttpd -ljansson -linih -lgnutls -lm

PROGRAM_FOLDERS := e2term e2mgr submgr db api e2sim cli
SDK_FOLDERS := xapp-sdk xapp-sdk/kpm xapp-sdk/rc

COMMA := ,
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

# The assembler includes these, so the compiler's dependency file does not name them.
$(BUILD)/obj/api/dashboard.o: $(wildcard api/dashboard/*)
$(BUILD)/obj/api/openapi.o: $(wildcard api/openapi/*)

$(BUILD)/gen/%.o: $(BUILD)/gen/%.c | $(GENERATED_HEADERS)
	$(COMPILE)

$(BUILD)/obj/lib%.a:
	@mkdir -p $(@D)
	$(call QUIET,AR) rm -f $@ && $(AR) rcs $@ $^

$(call archives,asn1): $(call objects,asn1) $(GENERATED_SOURCES:.c=.o)
$(call archives,transport): $(call objects,common/transport)
$(call archives,common): $(call objects,common common/bus)
$(call archives,sdk): $(call objects,$(SDK_FOLDERS))
$(call archives,views): $(call objects,views)
$(foreach folder,$(PROGRAM_FOLDERS),$(eval $(call archives,$(folder)): $(call objects,$(folder))))

# What each folder links, in link order.
NEEDS_asn1 := asn1
NEEDS_transport := transport
NEEDS_common := common asn1
NEEDS_db := db common asn1
NEEDS_sdk := sdk common asn1
NEEDS_e2term := e2term common transport asn1
NEEDS_e2mgr := e2mgr db common asn1
NEEDS_submgr := submgr db common asn1
NEEDS_api := api views sdk common asn1
NEEDS_e2sim := e2sim common transport asn1
NEEDS_cli := cli api views sdk db common transport asn1

# The static library is one object in which only the public names are global, so that ours cannot clash with an xApp's.
SDK_SONAME := liblyric-xapp.so.0
SDK_LIBS := -lnng -lm
SDK := $(BUILD)/lib/liblyric-xapp.so $(BUILD)/lib/liblyric-xapp.a

$(BUILD)/lib/$(SDK_SONAME): $(call objects,$(SDK_FOLDERS)) $(call archives,common asn1)
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-soname,$(SDK_SONAME),-z,nodelete $(if $(SANITIZERS),,-Wl$(COMMA)--no-undefined) $(SDK_LIBS)

$(BUILD)/lib/liblyric-xapp.so: $(BUILD)/lib/$(SDK_SONAME)
	@ln -sf $(SDK_SONAME) $@

$(BUILD)/lib/liblyric-xapp.a: $(call objects,$(SDK_FOLDERS)) $(call archives,common asn1)
	@mkdir -p $(@D)
	$(call QUIET,AR) $(LD) -r -o $(BUILD)/obj/lyric-xapp.o $^ && objcopy --localize-hidden $(BUILD)/obj/lyric-xapp.o && \
		rm -f $@ && $(AR) rcs $@ $(BUILD)/obj/lyric-xapp.o

# Examples, and the xApps that tests drive, link the shared library as a user's program does.
LINK_XAPP = $(LINK) -L$(BUILD)/lib -llyric-xapp -Wl,-rpath,'$$ORIGIN/../lib' -lm
EXAMPLES := $(patsubst xapp-sdk/examples/%.c,$(BUILD)/examples/%,$(wildcard xapp-sdk/examples/*.c))
TEST_XAPPS := $(patsubst tests/xapps/%/main.c,$(BUILD)/xapps/%,$(wildcard tests/xapps/*/main.c))

$(EXAMPLES): $(BUILD)/examples/%: $(BUILD)/obj/xapp-sdk/examples/%.o $(BUILD)/lib/liblyric-xapp.so
	@mkdir -p $(@D)
	$(LINK_XAPP)

# `lyric demo` finds this beside its own folder, in the build as in an installation.
DEMO_MONITOR := $(BUILD)/libexec/lyric/kpm_monitor
$(DEMO_MONITOR): $(BUILD)/obj/xapp-sdk/examples/kpm_monitor.o $(BUILD)/lib/liblyric-xapp.so
	@mkdir -p $(@D)
	$(LINK) -L$(BUILD)/lib -llyric-xapp -Wl,-rpath,'$$ORIGIN/../../lib'

# The tests build this example through its own Makefile. The linter needs just its headers.
OWN_MODEL := xapp-sdk/examples/own_model
tidy/$(OWN_MODEL)/own_model.c: private LYRIC_CPPFLAGS += -isystem $(BUILD)/own_model
tidy/$(OWN_MODEL)/own_model.c: $(BUILD)/own_model/Beacon.h
$(BUILD)/own_model/Beacon.h: $(OWN_MODEL)/beacon.asn
	$(call QUIET,ASN) $(MAKE) -C $(OWN_MODEL) GENERATED=$(abspath $(@D)) $(abspath $@)

DAEMONS := $(patsubst %/main.c,$(BUILD)/bin/lyric-%,$(filter-out cli/%,$(wildcard $(PROGRAM_FOLDERS:%=%/main.c))))
PROGRAMS := $(BUILD)/bin/lyric $(DAEMONS)

$(BUILD)/bin/lyric: $(BUILD)/obj/cli/main.o $(call archives,$(NEEDS_cli))
	@mkdir -p $(@D)
	$(LINK) $(SYSTEM_LIBS)

# tests/unit/FOLDER/test_NAME.c is one cmocka program; the other sources there are shared by the folder's tests.
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/*/test_*.c))
unit_support = $(foreach object,$(call objects,tests/unit/$(1)),$(if $(findstring /test_,$(object)),,$(object)))

.SECONDEXPANSION:
$(UNIT_TESTS): $(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $$(call unit_support,$$(*D)) \
		$$(call archives,$$(NEEDS_$$(*D)))
	@mkdir -p $(@D)
	$(LINK) $(SYSTEM_LIBS) -lcmocka

$(DAEMONS): $(BUILD)/bin/lyric-%: $(BUILD)/obj/%/main.o $$(call archives,$$(NEEDS_$$*))
	@mkdir -p $(@D)
	$(LINK) $(SYSTEM_LIBS)

$(TEST_XAPPS): $(BUILD)/xapps/%: $(BUILD)/obj/tests/xapps/%/main.o $$(call objects,tests/xapps/$$*) \
		$(BUILD)/lib/liblyric-xapp.so
	@mkdir -p $(@D)
	$(LINK_XAPP) -ljansson

-include $(shell find $(BUILD)/obj $(BUILD)/gen -name '*.d' 2>/dev/null)
