#!/bin/sh
# Installs pybiplot as users do, with no extra, and runs core_job.py outside the checkout: first a
# wheel built from the source distribution, then the last commit through a git URL.
# Usage: check-install.sh PYTHON, where PYTHON has the package "build".
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH PYTHONDONTWRITEBYTECODE

# By default, build makes the source distribution, and then the wheel from that.
"$1" -m build --outdir "$scratch/dist" "$root" >"$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
"$1" -m venv "$scratch/venv"
python=$scratch/venv/bin/python
cd "$scratch"

for source in "$scratch"/dist/*.whl "git+file://$root"; do
    echo "Installing $source"
    "$python" -m pip install --quiet --no-compile "$source"
    OPENBLAS_NUM_THREADS=1 "$python" -I "$root/scripts/core_job.py"
    "$python" -m pip uninstall --quiet --yes pybiplot
done
