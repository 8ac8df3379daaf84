"""The guest's kernel and root file system, from Debian's packages and flatwave's own."""
import lzma
import os
import re
import shutil
import stat
import subprocess
from pathlib import Path

from support.program import BUILD, ROOT

HERE = Path(__file__).parent
MODULES = ("virtio_pci", "virtio_blk", "snd-aloop", "snd-dummy", "xhci-pci", "snd-usb-audio")
GADGET_MODULES = ("usbip-vudc", "usb_f_uac2")
PROGRAMS = ("/lib/systemd/systemd", "/lib/systemd/systemd-journald", "/bin/systemctl",
            "/bin/journalctl", "/bin/systemd-sysusers", "/usr/bin/aplay", "/usr/bin/amixer")
LOADED_LIBRARIES = ("liblapacke.so.3", "libgcc_s.so.1")
SERVICES = {
    "sysinit.target": "[Unit]\nDefaultDependencies=no\nWants=systemd-journald.service\n",
    "basic.target": "[Unit]\nRequires=sysinit.target\nAfter=sysinit.target\n",
    "scenarios.service": "[Unit]\nWants=basic.target\nAfter=systemd-journald.service\n"
                         "[Service]\nExecStart=/bin/sh /vm/run.sh\nStandardOutput=tty\n"
                         "TTYPath=/dev/ttyS0\n",
}
JOURNAL_UNITS = ("systemd-journald.service", "systemd-journald.socket",
                 "systemd-journald-dev-log.socket")


def output_of(*words, **options):
    result = subprocess.run(words, capture_output=True, text=True, **options)
    assert result.returncode == 0, (words, result.stderr)
    return result.stdout


def fetch_kernel():
    """Debian's present kernel, unpacked and not installed. It is downloaded once."""
    needs = output_of("apt-cache", "depends", "linux-image-amd64",
                      env={**os.environ, "LC_ALL": "C"})
    package = re.search(r"Depends: (\S+)", needs)[1]
    folder = BUILD / "vm" / package
    if not folder.exists():
        partial = folder.with_name("partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        output_of("apt-get", "download", package, cwd=partial)
        output_of("sh", "-c", "dpkg-deb --fsys-tarfile *.deb | tar -x --wildcards './boot/vmlinuz*'"
                  " '*/sound/*' '*/usb/*' '*/mc/*' '*/configfs/*' '*/virtio*' && rm *.deb",
                  cwd=partial)
        # QEMU can start the bare kernel, which spares the guest the slow work of unpacking it.
        packed = next(partial.glob("boot/vmlinuz-*")).read_bytes()
        (partial / "vmlinux").write_bytes(
            lzma.LZMADecompressor().decompress(packed[packed.index(b"\xfd7zXZ\0"):]))
        partial.rename(folder)
    return folder


def in_loading_order(kernel, names, loaded):
    """The files of these modules and of those they depend on, but for those in `loaded`."""
    files = {path.stem.replace("-", "_"): path for path in kernel.rglob("*.ko")}

    def visit(name):
        path = files[name.replace("-", "_")]
        if path not in loaded:
            needs = re.search(rb"depends=([^\0]*)", path.read_bytes())[1].decode()
            for need in filter(None, needs.split(",")):
                yield from visit(need)
            loaded.add(path)
            yield path
    return [path for name in names for path in visit(name)]


def copy(root, source, place=None):
    target = root / str(place or source).lstrip("/")
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def add_libraries(root, binary):
    for library in re.findall(r"(/\S+) \(0x", output_of("ldd", binary)):
        copy(root, library)


def add_flatwave(root):
    tree = root.with_name("package")
    if os.environ.get("FLATWAVE_UNPACKAGED"):
        output_of("make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", "install",
                  f"DESTDIR={tree}", "PREFIX=/usr")
        output_of("strip", tree / "usr/bin/flatwave")
    else:
        package = max(BUILD.glob("flatwave_*.deb"), key=lambda path: path.stat().st_mtime)
        output_of("dpkg-deb", "--extract", package, tree)
    shutil.copytree(tree, root, symlinks=True, dirs_exist_ok=True)
    add_libraries(root, root / "usr/bin/flatwave")


def add_system(root, kernel):
    for name in ("bin", "sbin", "lib", "lib64"):
        (root / "usr" / name).mkdir(parents=True)
        (root / name).symlink_to(f"usr/{name}")
    for name in ("dev", "proc", "sys", "run", "tmp", "var/tmp", "var/lib", "etc/systemd/system"):
        (root / name).mkdir(parents=True)
    copy(root, "/bin/busybox")
    for name in set(output_of("/bin/busybox", "--list").split()) - {"busybox"}:
        (root / "usr/bin" / name).symlink_to("busybox")
    for program in (*PROGRAMS, *(f"/usr/lib/x86_64-linux-gnu/{so}" for so in LOADED_LIBRARIES)):
        copy(root, program)
        add_libraries(root, program)
    for name in JOURNAL_UNITS:
        copy(root, f"/lib/systemd/system/{name}")
    for name, text in SERVICES.items():
        (root / "etc/systemd/system" / name).write_text(text)
    shutil.copytree("/usr/share/alsa", root / "usr/share/alsa")
    copy(root, "/etc/os-release")
    (root / "etc/passwd").write_text("root:x:0:0::/:/bin/sh\n")
    (root / "etc/group").write_text("root:x:0:\naudio:x:29:\n")
    (root / "etc/machine-id").write_text(32 * "a" + "\n")
    loaded = set()
    for group, names in (("cards", MODULES), ("gadget", GADGET_MODULES)):
        for number, module in enumerate(in_loading_order(kernel, names, loaded)):
            copy(root, module, f"modules/{group}/{number:02}-{module.name}")


def write_cpio(root, archive):
    """In the "newc" format, with everything owned by root."""
    def entry(number, name, mode, data):
        name = name.encode() + b"\0"
        fields = (number, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name), 0)
        for part in (b"070701" + b"".join(b"%08x" % field for field in fields) + name, data):
            archive.write(part + bytes(-len(part) % 4))

    for number, path in enumerate(sorted(root.rglob("*")), 1):
        mode = path.lstat().st_mode
        data = (os.fsencode(path.readlink()) if stat.S_ISLNK(mode)
                else path.read_bytes() if stat.S_ISREG(mode) else b"")
        entry(number, str(path.relative_to(root)), mode, data)
    entry(0, "TRAILER!!!", 0, b"")


def build(folder, files):
    """Gives the kernel and an initramfs, which has the guest's scripts and `files` under /vm."""
    kernel, root = fetch_kernel(), folder / "root"
    add_system(root, kernel)
    add_flatwave(root)
    shutil.copytree(HERE / "guest", root / "vm")
    shutil.copytree(files, root / "vm", dirs_exist_ok=True)
    copy(root, HERE / "guest/init", "init")
    with open(folder / "initramfs", "wb") as archive:
        write_cpio(root, archive)
    shutil.rmtree(root)
    return kernel / "vmlinux", folder / "initramfs"
