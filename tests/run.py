"""Run cmocka programs and, with --end-to-end, the pytest suite; end with one count of them all."""
import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

UNIT_TIMEOUT_S = 600
EMULATOR = os.environ.get("FLATWAVE_EMULATOR", "").split()
# Most end-to-end tests wait on an audio clock, so they outnumber the cores. JACK allows eight
# servers on a machine, and the user may be running one.
END_TO_END_WORKERS = 4
# The daemon's jobs run at a niceness of 10. Far above them, a server in freewheel would starve the
# job that it is waiting for.
NICE = ["nice", "-n", "9"]
# On an overloaded machine libjack can fail, or crash, in the tests' own client. That says nothing
# of flatwave, so such a test runs once more and is listed. No other failure gets a second try.
SECOND_TRY = ["--reruns=1", "--only-rerun=JackError"]


def run_unit_program(path):
    result = subprocess.run(["timeout", str(UNIT_TIMEOUT_S), *EMULATOR, path],
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                            errors="replace")
    started = len(re.findall(r"^\[ RUN +\]", result.stdout, re.M))
    passed = len(re.findall(r"^\[ +OK \]", result.stdout, re.M))
    skipped = len(set(re.findall(r"^\[ +SKIPPED \] (\w+)$", result.stdout, re.M)))
    failed = max(started - passed - skipped, int(result.returncode != 0))
    print(f"{result.stdout}FAILED {path}" if failed else f"ok {passed:3} {path}", flush=True)
    return Counter(passed=passed, failed=failed, skipped=skipped)


def run_end_to_end(paths):
    counts = Counter()
    with tempfile.NamedTemporaryFile(suffix=".xml") as report:
        status = subprocess.call([*NICE, sys.executable, "-B", "-m", "pytest", "-q", "-rfEsR",
                                  f"-n{END_TO_END_WORKERS}", f"--junitxml={report.name}",
                                  *SECOND_TRY, *paths])
        for case in ElementTree.parse(report.name).iterfind(".//testcase[@name]"):
            tags = {child.tag for child in case}
            failed = tags & {"failure", "error"}
            counts["failed" if failed else "skipped" if "skipped" in tags else "passed"] += 1
    counts["failed"] = max(counts["failed"], int(status != 0))
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--end-to-end", action="store_true")
    parser.add_argument("--only", action="append", help="a pytest folder or file, for tests/e2e")
    parser.add_argument("programs", nargs="*")
    arguments = parser.parse_args()

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counts = sum(pool.map(run_unit_program, arguments.programs), Counter())
    if arguments.end_to_end:
        counts += run_end_to_end(arguments.only or ["tests/e2e"])
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return int(counts["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
