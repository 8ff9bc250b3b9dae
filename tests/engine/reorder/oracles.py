"""An (s, S) policy by its Markov chain and by replay, sharing no code with the engine."""

import numpy as np


def by_chain(chances, lead_time, low, high):
    """Issued at once, on the shelf, orders and waiting, for a period."""
    positions = np.arange(low + 1, high + 1)
    moves, orders = np.zeros((len(positions),) * 2), np.zeros(len(positions))
    for row in range(len(positions)):
        for pieces, chance in enumerate(chances):
            moves[row, row - pieces if pieces <= row else -1] += chance
            orders[row] += chance * (pieces > row)
    balance = np.vstack(((moves.T - np.eye(len(positions)))[1:], np.ones(len(positions))))
    shares = np.linalg.solve(balance, np.eye(len(positions))[-1])
    earlier = np.ones(1)
    for _ in range(lead_time):
        earlier = np.convolve(earlier, chances)
    net = (positions[:, None] - np.arange(len(earlier)))[..., None]
    pieces = np.arange(len(chances))
    issued, stock, waiting = (
        shares @ (each @ chances @ earlier)
        for each in (
            np.minimum(net.clip(0), pieces),
            (net - pieces).clip(0),
            (pieces - net).clip(0),
        )
    )
    return issued, stock, shares @ orders, waiting


def replay(low, high, demand, lead_times):
    """Each part's pieces issued at once and pieces on the shelf, by period, from a full store."""
    parts, periods = demand.shape
    net, position = high * 1.0, high * 1.0
    due = np.zeros((parts, periods + max(lead_times)))
    issued, stock = np.zeros((2, parts, periods))
    for period in range(periods):
        order = np.where(position <= low, high - position, 0)
        due[np.arange(parts), period + lead_times] += order
        net += due[:, period]
        issued[:, period] = net.clip(0, demand[:, period])
        net -= demand[:, period]
        position += order - demand[:, period]
        stock[:, period] = net.clip(0)
    return issued, stock
