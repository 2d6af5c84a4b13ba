"""Weights from pairwise comparisons, by the analytic hierarchy process."""

from collections.abc import Sequence

import numpy as np

from geo_siterisk.core.errors import SiteRiskError

_RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24}  # Saaty's, by the matrix's size.
_HIGHEST_RATIO = 0.1


def ahp_weights(
    comparisons: Sequence[Sequence[float]], names: Sequence[str]
) -> tuple[dict[str, float], float]:
    """The principal eigenvector by name, and the consistency ratio. Over 0.1 is refused.

    An entry says how many times more its row's criterion matters than its column's.
    """
    size = len(names)
    if len(comparisons) != size or any(len(row) != size for row in comparisons):
        raise SiteRiskError(f"it must be {size} by {size}. Compare {', '.join(names)}, in order.")
    matrix = np.array(comparisons, float)
    if not (np.isfinite(matrix) & (matrix > 0)).all():
        raise SiteRiskError("an entry is not over zero. Use Saaty's scale, from 1/9 to 9.")
    unpaired = np.argwhere(np.abs(matrix * matrix.T - 1) > 0.05)  # 0.33 passes for 1/3.
    if len(unpaired):
        row, column = unpaired[0]
        raise SiteRiskError(
            f"{names[row]} against {names[column]} is {matrix[row, column]:.3g}, and the reverse "
            f"is {matrix[column, row]:.3g}. Make each entry the reciprocal of its mirror image."
        )
    # The entry of 1 or more in each pair is the one that was not rounded.
    matrix = np.where(matrix >= matrix.T, matrix, 1 / matrix.T)
    values, vectors = np.linalg.eig(matrix)
    principal = values.real.argmax()
    weights = vectors[:, principal].real / vectors[:, principal].real.sum()
    index = max(values[principal].real - size, 0) / (size - 1)
    ratio = float(index / _RANDOM_INDEX[size]) if size > 2 else 0.0
    if ratio > _HIGHEST_RATIO:
        implied = weights[:, None] / weights
        row, column = np.unravel_index((matrix / implied).argmax(), matrix.shape)
        raise SiteRiskError(
            f"the matrix is inconsistent: its consistency ratio is {ratio:.3g}, over 0.1. "
            f"Reconsider {names[row]} against {names[column]} first, which is "
            f"{matrix[row, column]:.3g} where the weights imply {implied[row, column]:.3g}."
        )
    return dict(zip(names, map(float, weights), strict=True)), ratio
