# `make test-vm`: the Debian package on the kernel's own drivers, in a QEMU guest.
# `SCENARIOS='rates or pipe'` runs only those; `UNPACKAGED=1` takes `make install` for the package.

VM_PACKAGE = $(firstword $(wildcard $(BUILD)/flatwave_$(VERSION)_*.deb))
VM_STALE = $(if $(VM_PACKAGE),$(shell find src include systemd debian -newer $(VM_PACKAGE)),none)

.PHONY: test-vm

test-vm: $(if $(UNPACKAGED),all,$(if $(VM_STALE),deb)) | need-test need-test-hosts need-vm
	@FLATWAVE_BUILD=$(abspath $(BUILD)) FLATWAVE_UNPACKAGED=$(UNPACKAGED) \
		$(PYTHON) -B -m pytest -q tests/vm -k '$(SCENARIOS)'
