#!/bin/sh
# Installs what the tests need beyond Python, on Debian and Ubuntu. Elsewhere it does nothing.
set -eu

command -v apt-get >/dev/null 2>&1 || exit 0

# rpy2 compiles against r-base-dev and libtirpc-dev. OpenBLAS makes R's timings fair.
wanted="r-base-core r-base-dev libtirpc-dev libopenblas0-pthread
r-cran-ade4 r-cran-ca r-cran-cluster r-cran-factominer r-cran-mass r-cran-vegan"
# The report's test opens it in a browser. Ubuntu has no plain package of that.
if ! command -v chromium >/dev/null 2>&1 && grep -qs '^ID=debian' /etc/os-release; then
    wanted="$wanted chromium"
fi

missing=""
for package in $wanted; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "The tests compare results with R, and open reports in a browser. Installing with apt-get:$missing"
as_root=""
[ "$(id -u)" -eq 0 ] || as_root="sudo"
# shellcheck disable=SC2086
if ! { $as_root apt-get update -qq &&
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing >/dev/null; }; then
    echo "These packages could not be installed:$missing" >&2
    [ -z "${CI:-}" ] || exit 1
    echo "Going on without them: the tests that need them will skip." >&2
fi
