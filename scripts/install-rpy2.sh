#!/bin/sh
# Installs an rpy2 that suits the installed R. Usage: install-rpy2.sh PYTHON
set -eu
python=$1

if ! command -v Rscript >/dev/null 2>&1; then
    echo "R is not installed: the tests will use R's recorded answers."
    exit 0
fi
"$python" -c "import rpy2.robjects" >/dev/null 2>&1 && exit 0

# An rpy2 that starts was left alone above. rpy2 3.5 fails with R 4.5, and the newest rpy2 installs
# beside an older R, but calls R_getVar, which came with R 4.5.
requirement=$(Rscript --vanilla -e 'cat(if (getRversion() < "4.5") "rpy2>=3.5.17,<3.6" else "rpy2>=3.6")')
echo "Installing $requirement"
# From 3.6 on, rpy2 is three packages. Left in place, two of them would hide an older rpy2.
"$python" -m pip uninstall --quiet --yes rpy2 rpy2-rinterface rpy2-robjects >/dev/null 2>&1 || true
# rpy2 is compiled against one R, so a cached wheel may not suit this one.
if ! "$python" -m pip install --quiet --no-cache-dir "$requirement"; then
    echo "rpy2 could not be built. It needs a C compiler, and the headers of R and Python." >&2
    [ -z "${CI:-}" ] || exit 1
    echo "Going on without it: the tests will use R's recorded answers." >&2
fi
