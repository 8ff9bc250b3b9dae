"""How exact a part's probabilities are meant to be, where they come from a grid."""

from app.engine.notice import Notice

TARGET = 1e-7  # between two grids, of which the finer and far better one is used
_PROMISE = 1e-6


def accuracy_notices(error: float) -> list[Notice]:
    if error <= _PROMISE:
        return []
    message = (
        f"The finest grid still left the parts' probabilities uncertain by about {error:.1g}, "
        f"where {_PROMISE:g} is the aim."
    )
    return [Notice("limited_accuracy", message)]
