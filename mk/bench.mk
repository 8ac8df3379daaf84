# `make bench` runs each target in BENCHES, one at a time so that none disturbs another. Other
# files in mk/ add to the list.

BENCHES += bench-engine

ENGINE_BENCH := $(BUILD)/bench/engine
ENGINE_BENCH_OBJECTS := $(call objects_of,$(wildcard bench/engine/*.c)) \
	$(BUILD)/obj/bench/engine/contender_zita.o

$(BUILD)/obj/bench/%.o: FW_CPPFLAGS += -Ibench

.PHONY: bench bench-engine

bench:
	@for target in $(BENCHES); do echo "== make $$target"; $(MAKE) $$target || exit; done

# `make bench-engine ONLY='cost 2'` prints one table, or one row of it.
bench-engine: $(ENGINE_BENCH) | need-bench-engine
	@$< $(ONLY)

$(BUILD)/obj/bench/engine/contender_zita.o: bench/engine/contender_zita.cc | need-bench-engine
	@mkdir -p $(@D)
	@echo "  CXX $<"
	@$(CXX) -Wall -Wextra $(CFLAGS) -MMD -MP -c $< -o $@

$(ENGINE_BENCH): $(ENGINE_BENCH_OBJECTS) $(INTERNALS)
	@mkdir -p $(@D)
	@echo "  LD  $@"
	@$(CXX) $(CFLAGS) $(LDFLAGS) $^ $(LIBRARY_LIBS) -lzita-convolver -lfftw3f -o $@
