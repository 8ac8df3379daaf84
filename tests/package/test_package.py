"""`make install` and the Debian package, each tried outside the checkout: `make test-package`."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from support.program import BUILD, ROOT, flatwave

USER_PROGRAM = """
#include <flatwave/design.h>
#include <flatwave/engine.h>
#include <flatwave/measure.h>
#include <flatwave/profile.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    FwError error;
    FwProfile *profile = fw_profile_load(argv[argc - 1], &error);
    puts(profile ? "loaded" : error.message);
    fw_profile_free(profile);
}
"""


def run(*words, **options):
    result = subprocess.run(words, capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def make(*words):
    run("make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", *words)


def version():
    return flatwave("--version").stdout.split()[1]


def package():
    return next(BUILD.glob(f"flatwave_{version()}_*.deb"))


@pytest.fixture(params=["install", "deb"])
def installed(request, tmp_path):
    """A root folder, and the prefix within it."""
    root = tmp_path / "root"
    if request.param == "install":
        make("install", f"DESTDIR={root}", "PREFIX=/opt/sound")
        return root, Path("opt/sound")
    run("dpkg-deb", "--extract", package(), root)
    return root, Path("usr")


def test_it_is_complete_and_runs_the_demo_and_a_users_program(installed, tmp_path):
    root, prefix = installed
    assert len(list(root.glob(f"{prefix}/share/man/man1/flatwave.1*"))) == 1
    assert (root / prefix / "share/bash-completion/completions/flatwave").is_file()
    assert (root / prefix / "share/doc/flatwave/docs/audio.md").is_file()
    units = list(root.rglob("flatwave.service"))
    assert sorted(unit.parent.name for unit in units) == ["system", "user"]
    for unit in units:
        assert f"\nExecStart=/{prefix}/bin/flatwave serve\n" in unit.read_text()

    program = root / prefix / "bin" / "flatwave"
    for configuration in root.rglob("flatwave.ini"):
        run(program, "serve", "--check", "--config", configuration)
    assert "at position 1" in run(program, "demo", "--positions", "2", cwd=tmp_path)
    assert "<svg" in (tmp_path / "flatwave-demo" / "report.html").read_text()

    library_folder = next(root.rglob("flatwave.pc")).parents[1]
    environment = dict(os.environ, PKG_CONFIG_PATH=library_folder / "pkgconfig",
                       PKG_CONFIG_SYSROOT_DIR=root, LD_LIBRARY_PATH=library_folder)
    flags = run("pkg-config", "--cflags", "--libs", "flatwave", env=environment).split()
    for language in ("c", "c++"):
        run("cc", "-Wall", "-Werror", "-x", language, "-", *flags, "-o", tmp_path / "user",
            input=USER_PROGRAM)
        assert run(tmp_path / "user", tmp_path / "flatwave-demo" / "profile.json",
                   env=environment) == "loaded\n"


def test_uninstall_leaves_no_file(tmp_path):
    for target in ("install", "uninstall"):
        make(target, f"DESTDIR={tmp_path}/with space")
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == []


def test_the_package_makes_its_user_keeps_the_configuration_and_stops_on_removal(tmp_path):
    run("dpkg-deb", "--control", package(), tmp_path / "control")
    assert "systemd-sysusers" in (tmp_path / "control" / "postinst").read_text()
    assert (tmp_path / "control" / "conffiles").read_text() == "/etc/flatwave/flatwave.ini\n"
    assert "stop flatwave.service" in (tmp_path / "control" / "prerm").read_text()


def test_the_package_asks_for_the_libraries_that_make_does():
    def libraries(path):
        return set(re.findall(r"[\w.+-]+-dev\b", (ROOT / path).read_text())) - {"libc6-dev"}
    assert libraries("debian/control") == libraries("scripts/packages/build")


def test_the_package_depends_on_every_library_that_the_program_loads_by_name(tmp_path):
    """dpkg finds only those that are linked."""
    run("dpkg-deb", "--extract", package(), tmp_path)
    program = tmp_path / "usr" / "bin" / "flatwave"
    texts = run("readelf", "-p", ".rodata", program, errors="replace")
    named = set(re.findall(r"lib[\w+-]+\.so\.\d+", texts))
    assert "liblapacke.so.3" in named
    depends = re.findall(r"(?:^|, )([\w.+-]+)", run("dpkg-deb", "--field", package(), "Depends"))
    for library in named:
        assert run("dpkg-query", "--search", f"*/{library}").split(":")[0] in depends
