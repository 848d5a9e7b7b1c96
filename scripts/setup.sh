# shellcheck shell=bash
# Shared by the scripts: the packages that each needs, and how to install and build.
# shellcheck disable=SC2034  # the lists are used by the scripts that source this file

build_packages=(gcc libc6-dev make cmake pkg-config libjansson-dev libhwloc-dev libinih-dev
    libmuparser-dev libpng-dev libtiff-dev libzip-dev gnuplot-nox fonts-dejavu-core)
# LIKWID is not packaged for every architecture.
optional_packages=(likwid)
test_packages=(ccache libcmocka-dev python3 locales strace valgrind libopenblas-dev libopenblas0-pthread
    libopenblas0-openmp libfftw3-dev libhypre-dev libsuitesparse-dev cmark-gfm
    python3-numpy python3-scipy python3-pil python3-meshio)
# For `scripts/test --all`: packages, a Fortran plug-in, emulators, musl, Slurm, and the readers of reports.
system_packages=(git dpkg-dev file groff-base gfortran slurmctld slurmd slurm-client munge iproute2
    chromium libbenchmark-tools python3-pandas musl-tools)
if [[ $(uname -m) == x86_64 ]]; then
    system_packages+=(qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
fi
# For `scripts/test --counters`.
guest_packages=(qemu-system-arm gcc-aarch64-linux-gnu libc6-dev-arm64-cross dpkg-dev cpio)
# For `scripts/test --coverage`.
coverage_packages=(gcovr)
lint_packages=(clang clang-format clang-tidy libomp-dev shellcheck mypy)

is_installed() {
    [[ $1 == gnuplot-nox ]] && command -v gnuplot >/dev/null && return
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# Installs those of the named packages, and of the optional ones, that are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu. Make sure that the equivalents of these are installed:" >&2
        echo "  $* (optional: ${optional_packages[*]})" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((EUID == 0)) || as_root=(sudo)
    if ((${#missing[@]} > 0)); then
        if ((EUID != 0)) && ! command -v sudo >/dev/null; then
            echo "As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        echo "Updating the package lists${as_root[*]:+ with sudo}, to install what is missing." >&2
        "${as_root[@]}" apt-get update -qq
    fi
    for package in "${optional_packages[@]}"; do
        if ! is_installed "$package" && [[ $(LC_ALL=C apt-cache policy "$package") =~ Candidate:\ [0-9] ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]} > 0)) || return 0
    echo "Installing${as_root[*]:+ with sudo}: ${missing[*]}" >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        "${missing[@]}" >/dev/null
}

# build_in FOLDER [CMAKE OPTION]...
build_in() {
    echo "Building in $1" >&2
    # With paths relative to the checkout, the clones that the tests build find these objects too.
    local -x CCACHE_BASEDIR=$PWD
    cmake -S . -B "$@" -DCMAKE_C_COMPILER_LAUNCHER="$(command -v ccache)" --log-level=WARNING >/dev/null
    cmake --build "$1" --parallel "$(nproc)" >/dev/null
}

# test_in FOLDER [CTEST OPTION]...
test_in() {
    (cd "$1" && ctest --output-on-failure --parallel "$(nproc)" "${@:2}")
    # To ctest, a file whose tests skip has simply passed.
    grep -h ' skipped ' "$1/Testing/Temporary/LastTest.log" || true
}
