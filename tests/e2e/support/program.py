"""Running the built program as a user does, and finding the sample data."""
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("FLATWAVE_BUILD", ROOT / "build"))
PROGRAM = BUILD / "flatwave"
DATA = Path(os.environ.get("FLATWAVE_DATA", ROOT.parent / "shared" / "data"))
SANITIZED = "FLATWAVE_SANITIZED" in os.environ


def flatwave(*words, status=0, timeout=300, **options):
    """Run the program, insist on an exit status (None: 0 or 1), and return the process."""
    result = subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True,
                            errors="replace", timeout=timeout, **options)
    assert result.returncode in ((0, 1) if status is None else (status,)), \
        f"exit {result.returncode}: {result.stderr}"
    assert_no_sanitizer_report(result.stderr)
    return result


def assert_no_sanitizer_report(log):
    assert "Sanitizer" not in log and "runtime error:" not in log, log


def sample(relative):
    """The path of a file or folder of the sample data. Skips the test where it is absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"no sample data at {path}; set FLATWAVE_DATA")
    return path
