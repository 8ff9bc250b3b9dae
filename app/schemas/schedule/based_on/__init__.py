"""A request that starts from an earlier job's, made into one that stands by itself.

`overlay` lays the fields that were sent over the old ones. The other modules move what is left on
to the new start: `ages`, `progress` (which services are done), `pins` and `periods`.
"""

from app.schemas.schedule.based_on.earlier import EarlierJob
from app.schemas.schedule.based_on.evaluation import evaluation_after
from app.schemas.schedule.based_on.sequel import Sequel, job_after

__all__ = ["EarlierJob", "Sequel", "evaluation_after", "job_after"]
