from app.engine.schedule.costs.failure_tables import failure_tables as failure_tables
