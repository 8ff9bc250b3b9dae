"""Up to what age is the light repair the better one?"""

from app.engine.t_policy.paths import Failure, sample_path
from app.engine.t_policy.problem import Repair, RepairModel, RepairProblem, Rule
from app.engine.t_policy.solve import ThresholdResult, solve_threshold

__all__ = [
    "Failure",
    "Repair",
    "RepairModel",
    "RepairProblem",
    "Rule",
    "ThresholdResult",
    "sample_path",
    "solve_threshold",
]
