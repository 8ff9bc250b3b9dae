"""At what age should a unit be replaced?"""

from app.engine.ages.horizon_search import HorizonResult
from app.engine.ages.problem import AgeProblem, Policy
from app.engine.ages.solve import AgeResult, LongRun, solve_ages, solve_plain_weibulls

__all__ = [
    "AgeProblem",
    "AgeResult",
    "HorizonResult",
    "LongRun",
    "Policy",
    "solve_ages",
    "solve_plain_weibulls",
]
