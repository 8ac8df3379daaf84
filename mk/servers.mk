# What the tests of devices and of the manual's recipes need.

test-acceptance: | need-test-recipes

$(BUILD)/tests/unit/host/test_endpoints: FILE_LDFLAGS = \
	-Wl,--wrap=snd_card_next,--wrap=snd_card_get_name,--wrap=snd_card_get_index
