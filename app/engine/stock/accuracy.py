"""How exact a part's probabilities are meant to be, where they come from a grid."""

from app.engine.notice import Notice, accuracy_notices

TARGET = 1e-7  # between two grids, of which the finer and far better one is used


def grid_notices(error: float) -> list[Notice]:
    return accuracy_notices(error, "the parts' probabilities uncertain by")
