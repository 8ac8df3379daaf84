# `make soak` runs the long trials of docs/soak.md, and `make soak ONLY='kills swaps' SCALE=0.1` a
# tenth of two of them.

SOAK_TRIALS := protection kills restarts swaps freewheel jobs realtime
SOAK_CLIENTS := $(BUILD)/tests/soak/tone $(BUILD)/tests/soak/pass_through

.PHONY: soak

$(SOAK_CLIENTS): $(BUILD)/tests/soak/%: $(BUILD)/obj/tests/soak/%.o
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(shell pkg-config --libs jack) -pthread -lm -o $@

soak: $(PROGRAM) $(SOAK_CLIENTS) | need-test
	$(if $(filter-out $(SOAK_TRIALS),$(ONLY)),$(error ONLY takes some of: $(SOAK_TRIALS)))
	@FLATWAVE_BUILD=$(abspath $(BUILD)) $(PYTHON) -B -m pytest -v --no-header --tb=short --scale $(or $(SCALE),1) \
		$(patsubst %,tests/soak/test_%.py,$(or $(ONLY),$(SOAK_TRIALS)))
