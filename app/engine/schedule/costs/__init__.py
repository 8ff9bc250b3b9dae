"""What a plan costs: failures, the wear left at the end, risk, spares, and baselines."""

from app.engine.schedule.costs.expected import interval_costs, plan_cost

__all__ = ["interval_costs", "plan_cost"]
