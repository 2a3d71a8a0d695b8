"""The model of principal coordinates, and the space that `pcoa` and `mds` share."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from pybiplot._errors import DataError, Notes, mention
from pybiplot._results.model import Model
from pybiplot._results.rows import DistanceRows
from pybiplot._spaces.choice import SpaceOptions, choose_space
from pybiplot._spaces.kinds import DistanceSpace


def space_of(
    data: Any, options: Mapping[str, Any], check_size: Callable[[int], None], notes: Notes
) -> DistanceSpace:
    """Return that of a matrix, or of a table under the option `distance`."""
    distance = options["distance"] or "precomputed"
    if options.get("similarity") and distance != "precomputed":
        raise DataError(
            f"{mention(similarity=True)} is for a matrix, and {mention(distance=...)} for a table. "
            "Leave out one."
        )
    # As in `distances`, only Gower's takes missing cells unasked.
    missing = options["missing"] or ("center" if distance == "gower" else "raise")
    own = SpaceOptions.of(options, distance=distance, missing=missing, check_size=check_size)
    return cast(DistanceSpace, choose_space(data, own, notes))


class PCoAModel(Model):
    row_map: DistanceRows

    def glance(self) -> dict[str, Any]:
        correction = self.row_map.space.correction
        return {"correction": correction.name, "constant": correction.constant}

    def remarks(self) -> list[str]:
        name, constant = self.row_map.space.correction.name, self.row_map.space.correction.constant
        said = {
            "sqrt": "The square roots of the distances are mapped.",
            "lingoes": f"Lingoes' correction added 2 × {constant:.6g} to the squared distances.",
            "cailliez": f"Cailliez's correction added {constant:.6g} to the distances.",
        }
        return [said[name]] if name else []
