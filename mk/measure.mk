# The accuracy figures of docs/measuring.md.

BENCHES += bench-measure

# `make bench-measure HOUSEHOLDS=100` draws fewer.
HOUSEHOLDS ?= 1000

MEASURE_BENCH = FLATWAVE_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/e2e:bench $(PYTHON) -B

.PHONY: bench-measure

bench-measure: $(PROGRAM) | need-test
	@$(MEASURE_BENCH) bench/measure/results.py
	@$(MEASURE_BENCH) bench/measure/households.py $(HOUSEHOLDS)
