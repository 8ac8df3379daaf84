# `make` builds build/flatwave and libflatwave. Each file in mk/ adds one family of targets.

VERSION := 0.1.0
ABI := 0

BUILD ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc)

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wvla -Wundef
LIBRARY_MODULES := fftw3 jansson nettle sndfile soxr yaml-0.1 libzip
PROGRAM_MODULES := $(LIBRARY_MODULES) jack alsa liblo libsystemd avahi-client

target_defines = $(shell $(CC) $(CFLAGS) -dM -E -x c /dev/null 2>/dev/null | grep -F '$(1)')
LARGE_FILES := $(if $(call target_defines,__LP64__),,-D_FILE_OFFSET_BITS=64)
# Unlike gcc, clang objects to arithmetic on a constant from an enum, and to {FW_OK} for {0}.
CLANG_WARNINGS := $(if $(call target_defines,__clang__), \
	-Wno-enum-float-conversion -Wno-missing-field-initializers)

FW_CPPFLAGS = -Iinclude -Isrc -I. -I$(BUILD)/generated -D_GNU_SOURCE $(LARGE_FILES) \
	-DFW_VERSION='"$(VERSION)"'
FW_CFLAGS = -std=c11 -pthread -fPIC -fvisibility=hidden -fno-math-errno $(WARNINGS) \
	$(CLANG_WARNINGS)
# Plain ARMv6 has no instructions for 64-bit atomics.
ATOMIC_LIBS = $(if $(call target_defines,__GCC_ATOMIC_LLONG_LOCK_FREE 2),,-latomic)
SYSTEM_LIBS = $(ATOMIC_LIBS) -pthread -lm
LIBRARY_LIBS = $(shell $(PKG_CONFIG) --libs $(LIBRARY_MODULES)) $(SYSTEM_LIBS)
PROGRAM_LIBS = $(shell $(PKG_CONFIG) --libs $(PROGRAM_MODULES)) $(SYSTEM_LIBS)

sources_in = $(sort $(shell find $(wildcard $(1)) /dev/null -name '*.c'))
objects_of = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

LIBRARY_SOURCES := $(call sources_in,src/base src/engine src/measure src/design src/format)
DAEMON_SOURCES := $(call sources_in,src/host src/sim src/osc src/report src/ctl c31-port/layer)
CLI_SOURCES := $(call sources_in,src/cli)

PROGRAM := $(BUILD)/flatwave
SHARED_LIBRARY := $(BUILD)/libflatwave.so.$(ABI)
# Everything but the command line, private symbols included: tests and benchmarks link it.
INTERNALS := $(BUILD)/libinternals.a

MAKEFLAGS += --no-print-directory
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(JOBS)
endif

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all clean

include $(sort $(wildcard mk/*.mk))

all: $(PROGRAM) $(SHARED_LIBRARY)

$(BUILD)/obj/%.o: %.c | need-build
	@mkdir -p $(@D)
	@echo "  CC  $<"
	@$(CC) $(FW_CPPFLAGS) $(CPPFLAGS) $(FW_CFLAGS) $(CFLAGS) $(FILE_CFLAGS) -MMD -MP -c $< -o $@

$(INTERNALS): $(call objects_of,$(LIBRARY_SOURCES) $(DAEMON_SOURCES))
	@rm -f $@
	@$(AR) qcsT $@ $^

$(PROGRAM): $(call objects_of,$(CLI_SOURCES)) $(INTERNALS)
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(PROGRAM_LIBS) -o $@

$(SHARED_LIBRARY): $(call objects_of,$(LIBRARY_SOURCES))
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(@F) $^ $(LIBRARY_LIBS) -o $@

clean:
	rm -rf $(BUILD)

-include $(shell find $(wildcard $(BUILD)/obj) /dev/null -name '*.d')
