"""An AArch64 guest whose emulated PMU counts cycles and instructions. All is fetched from Debian, and kept in one folder."""

import os
import re
import shutil
import subprocess
from pathlib import Path

PACKAGES = ("busybox-static libjansson-dev libhwloc-dev libinih-dev libmuparser-dev libpng-dev libtiff-dev libzip-dev "
            "libgomp1 liblua5.3-dev lua5.3").split()
# Debian builds no LIKWID for Arm. The prefix has the letters at which LIKWID cuts its own library path.
LIKWID_SUITE, PREFIX = "trixie", "/opt/lik_wid-5.4"
TRIPLE = "aarch64-linux-gnu"


def run(*command, **more):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, errors="replace", **more)
    if done.returncode != 0:
        raise AssertionError(f"{command} ended with {done.returncode}:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def private_apt(top):
    """Options for a state of its own, so that the machine's packages stay as they are."""
    for name in ["state/lists/partial", "cache/archives/partial"]:
        (top / name).mkdir(parents=True, exist_ok=True)
    (top / "state/status").touch()
    settings = {"APT::Architecture": "arm64", "APT::Architectures": "arm64", "Dir::State": top / "state", "Debug::NoLocking": 1,
                "Dir::State::status": top / "state/status", "Dir::Cache": top / "cache"}
    return [f"-o{name}={value}" for name, value in settings.items()]


def fetch(top):
    apt = private_apt(top / "apt")
    run("apt-get", *apt, "update")
    run("apt-get", *apt, "install", "--download-only", "-y", "--no-install-recommends", *PACKAGES)
    for package in (top / "apt/cache/archives").glob("*.deb"):
        run("dpkg-deb", "--extract", package, top / "root")
    for link in filter(Path.is_symlink, (top / "root").rglob("*.so*")):
        if os.path.isabs(target := os.readlink(link)):
            link.unlink()
            link.symlink_to(os.path.relpath(top / "root" / target[1:], link.parent))
    kernel = re.search(r"Depends: (linux-image-\S+)", run("apt-cache", *apt, "depends", "linux-image-cloud-arm64"))[1]
    run("apt-get", *apt, "download", kernel, cwd=top)
    run("dpkg-deb", "--extract", *top.glob("linux-image*.deb"), top / "kernel")
    mirror = run("apt-get", *apt, "indextargets", "--format", "$(REPO_URI)", "Label: Debian", "Identifier: Packages").split()[0]
    (top / "sources.list").write_text(f"deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] {mirror} {LIKWID_SUITE} main\n")
    apt = [*private_apt(top / "apt-source"), f"-oDir::Etc::SourceList={top}/sources.list", "-oDir::Etc::SourceParts=/dev/null"]
    run("apt-get", *apt, "update")
    run("apt-get", *apt, "source", "likwid", cwd=top)


def build_likwid(top):
    root, libraries = top / "root", top / "root/usr/lib" / TRIPLE
    (source,) = filter(Path.is_dir, top.glob("likwid-*"))
    settings = ["COMPILER=GCCARMv8", "ACCESSMODE=perf_event", f"CC={TRIPLE}-gcc --sysroot={root} -I{root}/usr/include/{TRIPLE} -L{libraries}",
                f"AS={TRIPLE}-as", f"AR={TRIPLE}-ar", "FORTRAN_INTERFACE=false", "BUILDAPPDAEMON=false", "INSTALL_CHOWN=",
                f"PREFIX={root}{PREFIX}", f"INSTALLED_PREFIX={PREFIX}", f"HWLOC_INCLUDE_DIR={root}/usr/include", f"HWLOC_LIB_DIR={libraries}",
                "HWLOC_LIB_NAME=hwloc", f"LUA_INCLUDE_DIR={root}/usr/include/lua5.3", f"LUA_LIB_DIR={libraries}", "LUA_LIB_NAME=lua5.3",
                "LUA_BIN=/usr/bin"]
    run("make", f"-j{os.cpu_count()}", *settings, cwd=source, env={**os.environ, "PWD": str(source)})
    run("make", "install", *settings, cwd=source, env={**os.environ, "PWD": str(source)})


def build_hstar(top, project):
    root, libraries = top / "root", top / "root/usr/lib" / TRIPLE
    run("cmake", "-S", project, "-B", top / "build", "-DCMAKE_SYSTEM_NAME=Linux", "-DCMAKE_SYSTEM_PROCESSOR=aarch64",
        f"-DCMAKE_C_COMPILER={TRIPLE}-gcc", f"-DCMAKE_SYSROOT={root}", "-DHSTAR_PEERS=OFF", "-DLIKWID_LIBRARY=OFF", "-DCMAKE_SKIP_RPATH=ON",
        f"-DCMAKE_EXE_LINKER_FLAGS=-Wl,-rpath-link,{libraries}:{root}/lib/{TRIPLE}",
        env={**os.environ, "PKG_CONFIG_SYSROOT_DIR": str(root), "PKG_CONFIG_LIBDIR": f"{libraries}/pkgconfig:{root}/usr/share/pkgconfig"})
    run("cmake", "--build", top / "build", "--target", "hstar", "--parallel", os.cpu_count())
    shutil.copy(top / "build/hstar", root / "usr/bin")
    run(f"{TRIPLE}-gcc", "-O1", project / "tests/counted/crowd.c", "-o", root / "usr/bin/crowd")
    run(f"{TRIPLE}-gcc", "-O2", "-shared", "-fPIC", f"-I{project}/kernels/include", project / "tests/doubles/padded.c", "-o", root / "padded.so")


def boot(top, project, commands):
    """Runs each named command in the guest, and returns what it printed."""
    for step in [fetch, build_likwid]:
        if not (top / f"{step.__name__}.done").exists():
            step(top)
            (top / f"{step.__name__}.done").touch()
    build_hstar(top, project)
    lines = ["#!/bin/busybox sh", "/bin/busybox --install -s /bin", f"export PATH={PREFIX}/bin:/usr/bin:/bin", "mkdir -p /proc /sys /dev /tmp",
             "mount -t proc proc /proc", "mount -t sysfs sys /sys", "mount -t devtmpfs dev /dev",
             *(f"echo '=== {name}'; {command}" for name, command in commands.items()), "echo '=== end'", "poweroff -f"]
    (top / "root/init").write_text("\n".join(lines) + "\n")
    (top / "root/init").chmod(0o755)
    names = [str(path.relative_to(top / "root")) for path in sorted((top / "root").rglob("*"))
             if path.suffix != ".a" and not re.match(r"usr/(include|share)/", str(path.relative_to(top / "root")))]
    run("cpio", "--create", "--format=newc", "-O", top / "initramfs", input="\n".join(names), cwd=top / "root")
    text = run("qemu-system-aarch64", "-M", "virt", "-cpu", "cortex-a57", "-smp", "2", "-m", "1024", "-icount", "shift=0,sleep=off", "-nic", "none",
               "-nographic", "-no-reboot", "-kernel", *top.glob("kernel/boot/vmlinuz*"), "-initrd", top / "initramfs",
               "-append", "console=ttyAMA0 loglevel=0 panic=-1", stdin=subprocess.DEVNULL, timeout=1500)
    (top / "console.txt").write_text(text)
    return dict(part.split("\n", 1) for part in text.split("=== ")[1:])
