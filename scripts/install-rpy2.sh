#!/bin/sh
# Installs an rpy2 that suits the installed R. Usage: install-rpy2.sh PYTHON
set -eu
python=$1

if ! command -v Rscript >/dev/null 2>&1; then
    echo "R is not installed: the tests will use R's recorded answers."
    exit 0
fi
"$python" -c "import rpy2.rinterface" >/dev/null 2>&1 && exit 0

# rpy2 3.6 installs beside an older R, but calls R_getVar, which such an R lacks.
requirement=$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2>=3.5.17,<3.6" else "rpy2>=3.6")')
echo "Installing $requirement"
"$python" -m pip install --quiet "$requirement"
