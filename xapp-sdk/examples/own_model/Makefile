# Compiles beacon.asn with asn1c into generated/, and builds own_model against an installed Lyric.

CFLAGS ?= -O2 -g -Wall -Wextra
GENERATED ?= generated

own_model: own_model.c $(GENERATED)/libbeacon.a
	$(CC) -D_DEFAULT_SOURCE -isystem $(GENERATED) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $^ \
		$$(pkg-config --cflags --libs lyric-xapp)

# asn1c writes the model's types, its own runtime, and a sample program that is not wanted here.
$(GENERATED)/Beacon.h: beacon.asn
	mkdir -p $(GENERATED)
	cp $< $(GENERATED)
	cd $(GENERATED) && asn1c -gen-PER $< && rm converter-sample.c

$(GENERATED)/libbeacon.a: $(GENERATED)/Beacon.h
	cd $(GENERATED) && $(CC) -I. $(CFLAGS) -w -c *.c && $(AR) rcs libbeacon.a *.o

.PHONY: clean
clean:
	rm -rf own_model generated
