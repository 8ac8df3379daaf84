# For the end-to-end tests: an ALSA plugin that stands in for a sound card, and libraries to preload.

TEST_CARD := $(BUILD)/tests/libasound_module_pcm_test_card.so
PRELOADS := $(BUILD)/tests/audio_trap.so $(BUILD)/tests/slow_threads.so
TEST_TOOLS += $(TEST_CARD) $(PRELOADS) need-test-hosts

TEST_CARD_OBJECTS := $(patsubst %,$(BUILD)/obj/tests/e2e/tools/test_%.o,card controls)
$(TEST_CARD_OBJECTS): FILE_CFLAGS := -DPIC

$(TEST_CARD): $(TEST_CARD_OBJECTS)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared $^ -lasound -lm -o $@

$(PRELOADS): $(BUILD)/tests/%.so: $(BUILD)/obj/tests/e2e/tools/%.o
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared $^ -Wl,--no-as-needed -ljack -o $@
