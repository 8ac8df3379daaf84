# Unit tests are cmocka programs; end-to-end tests drive the built program from pytest.

UNIT_SOURCES := $(sort $(shell find $(wildcard tests/unit) /dev/null -name 'test_*.c'))
UNIT_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(UNIT_SOURCES))
THREADED_PROGRAMS := $(filter %_threads,$(UNIT_PROGRAMS))
UNIT_SUPPORT := $(BUILD)/libsupport.a
# What the end-to-end tests run besides the program. Other files in mk/ add to it.
TEST_TOOLS +=

export FLATWAVE_DATA ?= $(abspath ../shared/data)
RUN_TESTS = FLATWAVE_BUILD=$(abspath $(BUILD)) $(PYTHON) tests/run.py

.PHONY: test test-acceptance test-tools test-threads test-daemon-threads
.PHONY: asan tsan test-asan test-tsan

$(BUILD)/obj/tests/%.o: FW_CPPFLAGS += -Itests/unit
$(call objects_of,$(call sources_in,tests)): | need-test

$(UNIT_SUPPORT): $(call objects_of,$(wildcard tests/unit/support/*.c))
	@rm -f $@
	@$(AR) qcsT $@ $^

$(BUILD)/tests/unit/%: $(BUILD)/obj/tests/unit/%.o $(UNIT_SUPPORT) $(INTERNALS)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) $(FILE_LDFLAGS) $^ $(PROGRAM_LIBS) -lcmocka -o $@

.SECONDEXPANSION:
test-tools: all $$(TEST_TOOLS) | need-test

test: test-tools $(UNIT_PROGRAMS)
	@$(RUN_TESTS) --end-to-end $(UNIT_PROGRAMS)

test-threads: $(THREADED_PROGRAMS)
	@$(RUN_TESTS) $^

ASAN_MAKE = FLATWAVE_SANITIZED=1 $(MAKE) BUILD=$(BUILD)/asan \
	CFLAGS='-O2 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all'
TSAN_MAKE = FLATWAVE_SANITIZED=1 $(MAKE) BUILD=$(BUILD)/tsan CFLAGS='-O2 -g1 -fsanitize=thread'

asan:
	+@$(ASAN_MAKE) all

tsan:
	+@$(TSAN_MAKE) all

test-asan:
	+@$(ASAN_MAKE) test

# The daemon as a whole, through the tests that make its threads meet.
THREADED_TESTS := $(patsubst %,tests/e2e/test_%.py,protection volume_cap daemon_mishaps \
	osc_transports)

test-daemon-threads: $(PROGRAM) | need-test
	@$(RUN_TESTS) --end-to-end $(THREADED_TESTS:%=--only %)

test-tsan:
	+@$(TSAN_MAKE) test-threads
	+@$(TSAN_MAKE) test-daemon-threads

# Whole sessions and many rooms, which take too long for `make test`.
test-acceptance: test-tools
	@$(RUN_TESTS) --end-to-end --only tests/acceptance
