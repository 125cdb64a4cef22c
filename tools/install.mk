# What `make install`, `make uninstall` and `make deb` do. The programs and the monitor find each other relative to
# themselves.

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^\#define LYRIC_RELEASE "\(.*\)"/\1/p' common/base.h)
SDK_FILE := liblyric-xapp.so.$(VERSION)
HEADERS := $(wildcard xapp-sdk/include/lyric/*.h)
EXAMPLE_SOURCES := $(wildcard $(addprefix xapp-sdk/examples/,Makefile *.[ch] *.json */Makefile */*.[ch] */*.asn))

SERVICES := $(filter-out lyric-e2sim,$(notdir $(DAEMONS)))
MANUALS := $(addprefix $(BUILD)/share/man/,man1/lyric.1 man1/lyric-e2sim.1 man5/lyric.ini.5 $(SERVICES:%=man8/%.8))
UNITS := $(addprefix $(BUILD)/systemd/,lyric.target $(SERVICES:=.service))
COMPLETIONS := share/bash-completion/completions

$(MANUALS) $(BUILD)/etc/lyric.ini: tools/manuals.py $(PROGRAMS)
	@mkdir -p $(@D)
	$(call QUIET,GEN) $(PYTHON) $< $(BUILD)/bin $(@F) >$@

$(BUILD)/systemd/lyric-%.service: deploy/systemd/daemon.service.in
	@mkdir -p $(@D)
	$(call QUIET,GEN) sed 's/@DAEMON@/$*/' $< >$@

$(BUILD)/systemd/lyric.target: deploy/systemd/lyric.target
	@install -D -m 644 $< $@

# These are all relative to the prefix.
INSTALLED_EXAMPLES := $(EXAMPLE_SOURCES:xapp-sdk/%=share/lyric/%)
INSTALLED := $(patsubst $(BUILD)/%,%,$(PROGRAMS) $(DEMO_MONITOR) $(SDK) $(MANUALS)) $(HEADERS:xapp-sdk/%=%) \
	$(addprefix $(COMPLETIONS)/,$(notdir $(PROGRAMS))) \
	$(INSTALLED_EXAMPLES) lib/$(SDK_FILE) lib/$(SDK_SONAME) lib/pkgconfig/lyric-xapp.pc
OWN_FOLDERS := $(sort $(dir $(INSTALLED_EXAMPLES))) share/lyric libexec/lyric include/lyric

# The loader searches /usr/lib by itself. Anywhere else, an xApp has to remember where the library is.
RUN_PATH = $(if $(filter /usr,$(abspath $(PREFIX))),, -Wl,-rpath,$${libdir})

# Recipes read these from the environment, so that no character in them means anything to the shell.
install uninstall check-prefix: export GIVEN_PREFIX = $(PREFIX)
install uninstall: export INTO = $(DESTDIR)$(PREFIX)

.PHONY: install uninstall check-prefix service-files deb deb-test
# With the programs, so that `sudo make install` leaves no file of root's in a user's build.
all: $(if $(SANITIZE),,$(MANUALS))
service-files: $(UNITS) $(BUILD)/etc/lyric.ini

# Or tests that run side by side would each write them.
test-programs: $(if $(SANITIZE),,service-files)

check-prefix:
	@case "$$GIVEN_PREFIX" in '' | [!/]* | *[][[:space:],:\#\&\|\\\'\"\`\$$\;\*\?\(\)\<\>]*) \
		echo "PREFIX cannot be '$$GIVEN_PREFIX': pkg-config needs an absolute path with no spaces, commas," \
			"colons or shell characters, such as PREFIX=\$$HOME/.local" >&2; exit 2;; esac

install: check-prefix packages
	@$(MAKE) $(IN_PARALLEL) all
	@install -D -m 755 -t "$$INTO/bin" $(PROGRAMS) || \
		{ echo "Cannot install in $$INTO: run this as root, or give PREFIX=\$$HOME/.local" >&2; exit 1; }
	@install -D -m 755 -t "$$INTO/libexec/lyric" $(DEMO_MONITOR)
	@install -D -m 644 -t "$$INTO/include/lyric" $(HEADERS)
	@install -D -m 644 -t "$$INTO/lib" $(BUILD)/lib/liblyric-xapp.a
	@install -m 644 $(BUILD)/lib/$(SDK_SONAME) "$$INTO/lib/$(SDK_FILE)"
	@ln -sf $(SDK_FILE) "$$INTO/lib/$(SDK_SONAME)"
	@ln -sf $(SDK_SONAME) "$$INTO/lib/liblyric-xapp.so"
	@sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@VERSION@|$(VERSION)|' -e 's|@RUN_PATH@|$(RUN_PATH)|' \
		-e 's|@SDK_LIBS@|$(SDK_LIBS)|' xapp-sdk/lyric-xapp.pc.in | \
		install -D -m 644 /dev/stdin "$$INTO/lib/pkgconfig/lyric-xapp.pc"
	@for file in $(EXAMPLE_SOURCES:xapp-sdk/%=%); do \
		install -D -m 644 xapp-sdk/$$file "$$INTO/share/lyric/$$file" || exit; done
	@for file in $(MANUALS:$(BUILD)/%=%); do install -D -m 644 $(BUILD)/$$file "$$INTO/$$file" || exit; done
	@install -D -m 644 deploy/completion.bash "$$INTO/$(COMPLETIONS)/lyric"
	@for program in $(notdir $(DAEMONS)); do ln -sf lyric "$$INTO/$(COMPLETIONS)/$$program" || exit; done
	@echo "Lyric $(VERSION) is in $$INTO. Try: $(abspath $(PREFIX))/bin/lyric demo"

# A folder stays if it holds anything that we did not put there.
uninstall: check-prefix
	@for file in $(INSTALLED); do rm -f "$$INTO/$$file" || exit; done
	@for folder in $$(printf '%s\n' $(OWN_FOLDERS) | LC_ALL=C sort -r); do \
		[ ! -d "$$INTO/$$folder" ] || rmdir --ignore-fail-on-non-empty "$$INTO/$$folder" || exit; done

DEB_VERSION ?= $(VERSION)

deb:
	@tools/install-packages build deb
	@tools/deb $(BUILD)/deb $(DEB_VERSION)

deb-test:
	@tools/install-packages build deb deb-test
	@tools/deb-test $(BUILD)/deb $(DEB_VERSION)
