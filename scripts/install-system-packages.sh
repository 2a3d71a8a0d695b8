#!/bin/sh
# Installs what the tests need beyond Python, on Debian and Ubuntu. Elsewhere it does nothing.
# Usage: install-system-packages.sh [PREFIX_OF_PYTHON]
set -eu

command -v apt-get >/dev/null 2>&1 || exit 0

# rpy2 compiles against r-base-dev and libtirpc-dev. OpenBLAS makes R's timings fair.
wanted="r-base-core r-base-dev libtirpc-dev libopenblas0-pthread
r-cran-ade4 r-cran-ape r-cran-ca r-cran-cluster r-cran-factominer r-cran-gparotation r-cran-mass r-cran-psych
r-cran-labdsv r-cran-survey r-cran-vegan r-bioc-phyloseq"
# A report's LaTeX is compiled.
wanted="$wanted texlive-latex-recommended texlive-luatex lmodern fonts-dejavu-core poppler-utils"
# The distribution's own Python comes without venv, and without the headers that rpy2 needs.
[ "${1:-}" != /usr ] || wanted="$wanted python3-venv python3-dev"
# The report's test opens it in a browser. Ubuntu has no plain package of that.
if ! command -v chromium >/dev/null 2>&1 && ! command -v chromium-browser >/dev/null 2>&1; then
    if grep -qs '^ID=debian' /etc/os-release; then
        wanted="$wanted chromium"
    else
        echo "The tests of reports need Chromium. On Ubuntu: snap install chromium" >&2
    fi
fi

missing=""
for package in $wanted; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif [ -t 0 ]; then
        sudo "$@"
    else
        sudo -n "$@" # nobody is there to type a password
    fi
}

echo "The tests compare results with R, open reports in a browser, and compile them. Installing with apt-get:$missing"
# One package source that is out of reach need not stop the others.
as_root apt-get update -qq || true
# shellcheck disable=SC2086
if ! as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=120 $missing >/dev/null; then
    echo "These packages could not be installed. As root, run: apt-get install$missing" >&2
    [ -z "${CI:-}" ] || exit 1
    echo "Going on without them: the tests that need them will skip." >&2
fi
