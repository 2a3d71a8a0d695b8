"""Analyse the dune sites, and write the picture and the tables to a folder."""

import sys
from pathlib import Path

import pybiplot as pb

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
fit = pb.biplot(pb.datasets.load("dune_env"))
print(fit.summary())
fit.plot(hue="Management").figure.savefig(folder / "biplot.png", dpi=150)
for name in ("eigenvalues", "rows", "levels", "trajectories", "variables"):
    getattr(fit, name).to_csv(folder / f"{name}.csv", index=name == "rows")
print(f"\nThe picture and the tables are in {folder}/")
