# Builds the examples against an installed Lyric. Copy this folder to a place of your own, and run `make` there.
# If pkg-config does not find lyric-xapp, set PKG_CONFIG_PATH to PREFIX/lib/pkgconfig.
# own_model/ needs asn1c, so it has a Makefile of its own.

CFLAGS ?= -O2 -g -Wall -Wextra
PROGRAMS := $(basename $(wildcard *.c))

.PHONY: all clean
all: $(PROGRAMS)

$(PROGRAMS): %: %.c $(wildcard *.h)
	$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $< $$(pkg-config --cflags --libs lyric-xapp) -lm

clean:
	rm -f $(PROGRAMS)
