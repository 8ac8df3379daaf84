# `make test-armv6` and `make test-aarch64` cross-build everything against Debian's libraries for
# that processor, and test it under qemu-user. docs/portability.md says what that shows.

CROSS := armv6 aarch64

armv6_DEBIAN := armhf
armv6_TRIPLET := arm-linux-gnueabihf
armv6_QEMU := qemu-arm
# As Raspberry Pi OS sets up its compiler.
armv6_CFLAGS := -marm -march=armv6 -mfpu=vfp -mfloat-abi=hard

aarch64_DEBIAN := arm64
aarch64_TRIPLET := aarch64-linux-gnu
aarch64_QEMU := qemu-aarch64 -cpu cortex-a53
aarch64_CFLAGS := -isystem tests/cross/nettle4

# Each of these takes over six seconds there. ALL=1 runs them too.
SLOW_UNDER_EMULATION := adaptive_eq assessment papers sum convolver_threads true_peak bypass \
	level_bins engine engine_idle engine_resources engine_swap engine_threads text_spellings \
	acoustics volterra_estimate stimulus nonlinear_speaker
EMULATED_PROGRAMS = $(filter-out $(if $(ALL),,$(addprefix %/test_,$(SLOW_UNDER_EMULATION))), \
	$(UNIT_PROGRAMS))

sysroot_of = $(abspath $(BUILD))/sysroot/$($(1)_DEBIAN)
cross_make = PKG_CONFIG_SYSROOT_DIR=$(sysroot_of) \
	PKG_CONFIG_LIBDIR=$(sysroot_of)/usr/lib/$($(1)_TRIPLET)/pkgconfig \
	FLATWAVE_EMULATOR='$($(1)_QEMU) -L $(sysroot_of)' \
	$(MAKE) BUILD=$(BUILD)/$(1) CC=$($(1)_TRIPLET)-gcc AR=$($(1)_TRIPLET)-ar \
	CFLAGS='-O2 -Werror --sysroot=$(sysroot_of) $($(1)_CFLAGS)'

.PHONY: $(CROSS) $(CROSS:%=test-%) test-emulated

$(BUILD)/sysroot/%/unpacked: scripts/packages/build
	@scripts/sysroot $* $(@D)

.SECONDEXPANSION:
$(CROSS): $(BUILD)/sysroot/$$($$@_DEBIAN)/unpacked | need-cross
	+@$(call cross_make,$@) all

$(CROSS:%=test-%): test-%: %
	+@$(call cross_make,$*) test-emulated

test-emulated: $(PROGRAM) $$(EMULATED_PROGRAMS)
	@$(RUN_TESTS) --end-to-end --only tests/cross $(EMULATED_PROGRAMS)
