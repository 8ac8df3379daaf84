# Only these files may use wide instructions: the engine calls them once it has asked the processor.

ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m | sed 's/$$/-/')),)
KERNELS := src/engine/convolver/kernels
$(BUILD)/obj/$(KERNELS)/avx2.o tidy/$(KERNELS)/avx2.c: FILE_CFLAGS = -mavx2 -mfma
$(BUILD)/obj/$(KERNELS)/avx512.o tidy/$(KERNELS)/avx512.c: FILE_CFLAGS = -mavx512f
endif

$(BUILD)/tests/unit/engine/convolver/test_convolver_threads: FILE_LDFLAGS = -Wl,--wrap=fw_segment_work
$(BUILD)/tests/unit/engine/convolver/test_convolver_memory: FILE_LDFLAGS = \
	-Wl,--wrap=fw_realtime_allocate,--wrap=fw_realtime_map
