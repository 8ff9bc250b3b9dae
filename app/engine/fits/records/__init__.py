"""From a plant's work orders to a forecast for each asset and advice for each class.

    logs, coverage, late_starts                what the orders say of each asset,
    meters, practice, costs                    of its use, and of its class
    processes, laws, likelihood                the models, and the chance of the records under them
    prior, effects, sampler                    draws from the posterior of the whole plant
    forecast, advice, backtest, pooled         what follows from those draws
    reasons                                    the advice in words

The first two lines need only NumPy, so a request can be checked without loading the compiler.
"""
