# The fakes go before the archives, whose links and associations they replace.
FAKES := $(call objects,tests/fakes)
FAKES_LDFLAGS := -Wl,--wrap=clock_gettime,--wrap=getentropy
