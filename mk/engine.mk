# What the tests of the engine and of its exports need.

TEST_TOOLS += need-test-engine

TRAPPED := malloc calloc realloc aligned_alloc free munmap pthread_mutex_lock sem_wait sysconf fw_log
$(BUILD)/tests/unit/engine/test_engine_resources: FILE_LDFLAGS = $(TRAPPED:%=-Wl,--wrap=%)
$(BUILD)/tests/unit/engine/profile/test_profile: FILE_LDFLAGS = -Wl,--wrap=fw_fir_matrix_new
$(BUILD)/tests/unit/engine/test_engine_idle: FILE_LDFLAGS = -Wl,--wrap=fw_chain_run,--wrap=fw_output_stage_run
