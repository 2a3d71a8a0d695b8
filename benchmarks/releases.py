"""This checkout beside older commits: the jobs that have a target, and ordinary ones.

Each commit is unpacked by `git archive` and runs in a process of its own. The two take turns, so
that both meet the same changes in the machine's speed, and the best turn of each counts.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import data
from benchmarks.measure import figure, table

_ROOT = Path(__file__).parents[1]
_LEAST_TURNS, _MOST_TURNS, _SECONDS = 2, 15, 1.0  # quick work is repeated, within this time
_REST = 0.15  # seconds, for which the threads of BLAS may spin on after some work
_SLOWER, _WORST = 1.1, 3


class Job(NamedTuple):
    """Its code is text, since it runs with either commit's `pb`. Only `timed` is on the clock."""

    setup: str
    timed: str
    commit: str = "f6f5674"


_FAMD = "x = data.mixed(5_000); fit = pb.biplot(x, metrics='famd', n_components=5)"
TARGETS = {
    "`bootstrap` of a FAMD, 5,000 × (10 + 10)": Job(_FAMD, "pb.bootstrap(fit, x).eigenvalues"),
    '`anova(by="margin")` of an RDA, 500 rows and 100 terms': Job(
        "x = data.mixed(500, 150, 0); fit = pb.rda(x.iloc[:, 100:], x.iloc[:, :100])",
        "fit.anova(by='margin')",
    ),
    "Gower biplot, 1,000,000 × (10 + 10)": Job(
        "x = data.mixed(1_000_000)", "pb.biplot(x, metrics='gower').rows", "90114a1"
    ),
}

_TABLES = (
    "mixed = data.mixed({0}); numbers, levels = mixed.iloc[:, :10], mixed.iloc[:, 10:]; "
    "blocks = dict(a=list(numbers), b=list(levels)); grouped = numbers.assign(group=mixed.c10); "
    "counts, env = data.counts({1}, {2}), data.mixed({1}, 3, 2); matrix = data.bray_curtis({1})"
)
_SMALL, _LARGE = _TABLES.format(60, 40, 30), _TABLES.format(100_000, 1_000, 200)
_FITS = [
    "pca(numbers)",
    "factor_analysis(numbers)",
    "biplot(mixed)",
    "explore(mixed)",
    "mca(levels)",
    "mfa(mixed, blocks)",
    "cva(grouped, 'group')",
    "aod(env, 'c3')",
    "ca(counts)",
    "lra(counts + 1)",
    "binary(counts > 0)",
    "rda(counts, env)",
    "cca(counts, env)",
    "dbrda(counts, env, distance='bray_curtis')",
    "pcoa(matrix)",
    "mds(matrix.iloc[:150, :150])",
]
# The work of the other tables, by the size of its data.
_LARGEST = {
    "4,000 × (10 + 10)": ("grouped(4_000)", ["biplot(x, metrics='gower')", "aod(x, 'group')"]),
    "1,000,000 × (10 + 10)": (
        "mixed(1_000_000)",
        ["biplot(x, metrics='gower')", "biplot(x, metrics='famd')", "dbrda(x, x.iloc[:, 9:12])"],
    ),
    "25,000 × (10 + 10)": ("mixed(25_000)", ["permanova(x, x.iloc[:, 9:12])"]),
    "1,000,000 × 20 categories": ("mixed(1_000_000, 0, 20)", ["mca(x)"]),
    "1,000,000 × 20 numbers": ("mixed(1_000_000, 20, 0)", ["pca(x)", "cluster(pb.pca(x))"]),
    "200 × 20,000": ("mixed(200, 20_000, 0)", ["pca(x)", "biplot(x)"]),
    "200,000 × 6": ("many_levels(200_000, 5_000)", ["mca(x)", "biplot(x)"]),
    "5,000 × 2,000": ("counts(5_000, 2_000)", ["ca(x)"]),
    "sparse 100,000 × 50,000": ("sparse_counts(100_000, 50_000)", ["ca(x)"]),
    "2,000 × 3,000": ("community(2_000, 3_000)", ["distances(x, metric='bray_curtis')"]),
    "4,000 × 4,000": ("distance_matrix(4_000)", ["pcoa(x)"]),
    "500 × 500": ("bray_curtis(500)", ["mds(x, n_starts=20)"]),
}
_OF_A_FIT = [
    "fit.transform(x)",
    "fit.transform(x[:1])",
    "fit.inverse_transform()",
    "fit.tidy()",
    "fit.summary()",
    "fit.plot().figure.savefig('map.png')",
    "fit.report('report.html')",
    "pb.cluster(fit).describe(x)",
    "pb.envfit(fit, x.iloc[:, 8:12])",
    "pb.parallel_analysis(fit, x)",
]
_PYTHON = "subprocess.run([sys.executable, {}], check=True, capture_output=True)"
_COMMAND = "'-m', 'pybiplot', '--dataset', 'dune_env', '--out', tempfile.mkdtemp(dir='.')"
ORDINARY = {
    **{
        f"`{fit.partition('(')[0]}` of a {size} table": Job(setup, f"pb.{fit}.rows")
        for size, setup in (("small", _SMALL), ("large", _LARGE))
        for fit in _FITS
    },
    "`permanova`, 1,000 × 200": Job(_LARGE, "pb.permanova(counts, env, distance='bray_curtis')"),
    **{
        f"`{code}`, {size}": Job(f"x = data.{make}", f"pb.{code}")
        for size, (make, codes) in _LARGEST.items()
        for code in codes
    },
    **{f"`{code}`, 5,000 rows": Job(_FAMD, code) for code in _OF_A_FIT},
    "`read_table`, 50,000 × 20": Job(
        "data.mixed(50_000).to_csv('x.csv')", "pb.read_table('x.csv')"
    ),
    "`import pybiplot`": Job("", _PYTHON.format("'-c', 'import pybiplot'")),
    "The command, 20 rows": Job("", _PYTHON.format(_COMMAND)),
}
_JOBS = TARGETS | ORDINARY


def _serve() -> None:
    """Run each job that is named on a line of the input, and print its seconds."""
    import pybiplot as pb

    warnings.simplefilter("ignore")
    setup, known = None, dict[str, Any]()
    for line in sys.stdin:
        job = _JOBS[line.strip()]
        if job.setup != setup:
            setup, known = job.setup, globals() | {"pb": pb, "data": data}
            exec(setup, known)
        start = time.perf_counter()
        exec(job.timed, known)
        print(time.perf_counter() - start, flush=True)


@contextmanager
def _runner(commit: str | None) -> Iterator[Callable[[str], float]]:
    """Give a function that times a job on this commit, or else on the checkout."""
    with tempfile.TemporaryDirectory() as folder:
        if commit:
            command = ["git", "archive", commit, "pybiplot", "datasets"]
            with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(command, cwd=_ROOT))) as f:
                f.extractall(folder, filter="data")
        settings = {
            "PYTHONPATH": f"{folder}{os.pathsep}{_ROOT}",
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONUTF8": "1",
            "MPLBACKEND": "agg",
        }
        with subprocess.Popen(
            [sys.executable, "-m", "benchmarks.releases"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder,
            env=os.environ | settings,
            encoding="utf-8",
        ) as process:

            def run(name: str) -> float:
                assert process.stdin and process.stdout
                print(name, file=process.stdin, flush=True)
                if not (answer := process.stdout.readline()):
                    raise RuntimeError(f"{name} failed on {commit or 'this checkout'}.")
                time.sleep(_REST if float(answer) > _REST / 10 else 0)
                return float(answer)

            yield run


def _best_turns(name: str, *runners: Callable[[str], float]) -> list[float]:
    """Return our seconds and theirs. A job that seems slower gets more turns, to be sure."""
    turns = [[run(name) for run in runners] for _ in range(_LEAST_TURNS)]
    while True:
        now, then = np.min(turns, axis=0)
        patience = 4 if now > _SLOWER * then else 1
        if len(turns) >= patience * _MOST_TURNS or np.sum(turns[1:]) > patience * _SECONDS:
            return [now, then]
        turns.append([run(name) for run in runners])


def report(only: str) -> str:
    """Print every job, and return the targets and the worst of the rest."""
    chosen = {name: job.commit for name, job in _JOBS.items() if only.lower() in name.lower()}
    rows, ratios = {}, {}

    def measured() -> Iterator[list[str]]:
        for commit in dict.fromkeys(chosen.values()):
            with _runner(None) as ours, _runner(commit) as theirs:
                for name in (name for name in chosen if chosen[name] == commit):
                    now, then = _best_turns(name, ours, theirs)
                    ratios[name] = then / now
                    rows[name] = [name, commit, *map(figure, (now, then, then / now))]
                    yield rows[name]

    header = ["Work", "Commit", "Now (s)", "Then (s)", "Ratio"]
    table(header, measured())
    rest = sorted(chosen.keys() & ORDINARY.keys(), key=ratios.__getitem__)
    slower = sum(ratios[name] * _SLOWER < 1 for name in rest)
    print(f"\n{slower} of {len(rest)} ordinary jobs have slowed by more than {_SLOWER - 1:.0%}.\n")
    return table(header, (rows[n] for n in [*(n for n in chosen if n in TARGETS), *rest[:_WORST]]))


if __name__ == "__main__":
    _serve()
