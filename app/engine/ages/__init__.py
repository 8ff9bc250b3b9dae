"""At what age should a unit be replaced?"""

from app.engine.ages.horizon_search import HorizonResult as HorizonResult
from app.engine.ages.problem import AgeProblem as AgeProblem
from app.engine.ages.problem import LongRun as LongRun
from app.engine.ages.problem import Policy as Policy
from app.engine.ages.solve import AgeResult as AgeResult
from app.engine.ages.solve import solve_ages as solve_ages
from app.engine.ages.solve import solve_plain_weibulls as solve_plain_weibulls
