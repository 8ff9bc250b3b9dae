"""Up to what age is the light repair the better one?"""

from app.engine.t_policy.paths import Failure as Failure
from app.engine.t_policy.paths import sample_path as sample_path
from app.engine.t_policy.problem import Repair as Repair
from app.engine.t_policy.problem import RepairModel as RepairModel
from app.engine.t_policy.problem import RepairProblem as RepairProblem
from app.engine.t_policy.problem import Rule as Rule
from app.engine.t_policy.solve import ThresholdResult as ThresholdResult
from app.engine.t_policy.solve import solve_threshold as solve_threshold
