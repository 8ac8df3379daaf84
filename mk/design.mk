# The benchmark of the linear design methods.

BENCHES += bench-design

.PHONY: bench-design

# `make bench-design ONLY=rooms` prints one table: rooms, noise, simulated, loudspeaker, growth,
# bass, bass-effort or bass-size.
bench-design: $(PROGRAM) | need-test need-bench-design
	@FLATWAVE_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/e2e:$(FLATWAVE_DATA)/../tools \
		$(PYTHON) -B bench/design/tables.py $(ONLY)
