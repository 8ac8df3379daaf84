"""`make test-armv6` and `make test-aarch64`: the cross-built program, under an emulator."""
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
