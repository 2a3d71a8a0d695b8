"""The biplot's general path makes an n × n matrix of distances, and any map of it."""

from pybiplot._engine.mds import StressMap
from pybiplot._errors import Notes, mention
from pybiplot._memory import check_square
from pybiplot._methods.biplot.model import BiplotModel
from pybiplot._results.pseudo_samples import PseudoSampleColumns
from pybiplot._results.rows import map_distances
from pybiplot._spaces.kinds import DistanceSpace

MOST_BIPLOT_ROWS = 10_000
_ADVICE = (
    f'A Euclidean distance, such as "hellinger" for counts or {mention(metrics="gower")} for mixed '
    f"columns, avoids this, and so does {mention(method='nonmetric')}."
)


def check_biplot_size(rows: int, method: str) -> None:
    what, copies = ("distance=", 6) if method == "pco" else (mention(method=method), 10)
    check_square(rows, f"biplot with {what}", most=MOST_BIPLOT_ROWS, copies=copies)


def distance_model(
    space: DistanceSpace, method: str, n_components: int | None, notes: Notes
) -> BiplotModel:
    """Return the biplot of a fitted distance, by principal coordinates or by least stress."""
    spectrum, rows = map_distances(space, method, n_components, notes, _ADVICE)
    title = rows.solved.title if isinstance(rows.solved, StressMap) else "Principal coordinates"
    return BiplotModel(f"{title} biplot", spectrum, rows, PseudoSampleColumns(rows))
