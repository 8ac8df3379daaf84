# Only these files may use wide instructions: the engine calls them once it has asked the processor.

ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m | sed 's/$$/-/')),)
KERNELS := src/engine/convolver/kernels
$(BUILD)/obj/$(KERNELS)/avx2.o tidy/$(KERNELS)/avx2.c: FILE_CFLAGS = -mavx2 -mfma
$(BUILD)/obj/$(KERNELS)/avx512.o tidy/$(KERNELS)/avx512.c: FILE_CFLAGS = -mavx512f
endif

$(BUILD)/tests/unit/engine/convolver/test_convolver_threads: FILE_LDFLAGS = -Wl,--wrap=fw_segment_work
$(BUILD)/tests/unit/engine/convolver/test_convolver_memory: FILE_LDFLAGS = \
	-Wl,--wrap=fw_realtime_allocate,--wrap=fw_realtime_map

# `make test-aarch64` cross-builds the tests of the kernels, and runs them under emulation.

AARCH64 := $(BUILD)/aarch64
AARCH64_TESTS := $(addprefix test-aarch64/,convolver/test_kernels convolver/test_convolver \
	convolver/test_fir_matrix stages/test_parallel_bank)
AARCH64_SOURCES := $(call sources_in,src/engine/convolver) \
	$(addprefix src/engine/,stages/parallel_bank.c realtime.c samples.c) \
	$(addprefix src/base/,error.c log.c memory.c utf8.c) \
	$(addprefix tests/unit/support/,check.c convolution.c)

.PHONY: test-aarch64 $(AARCH64_TESTS)

test-aarch64: $(AARCH64_TESTS)

$(AARCH64_TESTS): test-aarch64/%: $(AARCH64)/bin/%
	@qemu-aarch64 $<

$(AARCH64)/bin/%: $(AARCH64)/tests/unit/engine/%.o $(AARCH64_SOURCES:%.c=$(AARCH64)/%.o)
	@mkdir -p $(@D)
	@aarch64-linux-gnu-gcc -static $^ -pthread -lm -o $@

$(AARCH64)/%.o: %.c | need-aarch64
	@mkdir -p $(@D)
	@echo "  CC  $< (aarch64)"
	@aarch64-linux-gnu-gcc -Itests/aarch64 -Itests/unit $(FW_CPPFLAGS) $(FW_CFLAGS) -O2 -Werror \
		-MMD -MP -c $< -o $@

-include $(shell find $(wildcard $(AARCH64)) /dev/null -name '*.d')
