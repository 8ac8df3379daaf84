# The TMS320C31 port. `make c31 PROFILE=room.json` writes build/c31/room.out and room.boot;
# C31_OPTIONS go to `flatwave export`.

.PHONY: c31 c31-toolchain test-c31

# The shell takes PROFILE from its environment, so that the name may hold spaces and quotes.
c31: $(PROGRAM)
	@test -n "$$PROFILE" || { echo 'usage: make c31 PROFILE=room.json' >&2; exit 2; }
	@mkdir -p $(BUILD)/c31
	@stem=$(BUILD)/c31/$$(basename -- "$$PROFILE" .json) && \
		$(PROGRAM) export --format c31 $(C31_OPTIONS) -o "$$stem.s" -- "$$PROFILE" && \
		PYTHON=$(PYTHON) c31-port/assemble "$$stem.s" "$$stem" && \
		printf '%-10s %s\n' coff "$$stem.out" boot "$$stem.boot"

c31-toolchain:
	@c31-port/toolchain >/dev/null

test-c31: $(PROGRAM) c31-toolchain | need-test need-c31
	@$(RUN_TESTS) --end-to-end --only tests/c31
