"""Each living worker's last heartbeat. The jobs of a worker without one go back to the queue."""

import sqlalchemy as sa

from app.store.database import Database
from app.store.tables import workers


class HeartbeatStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def beat(self, worker_id: str) -> float:
        """Enter the worker, or renew its entry. Gives the time on the database's clock."""
        now = self._database.now()
        upsert = (
            self._database.upsert(workers)
            .values(id=worker_id, seen_at=now)
            .on_conflict_do_update(index_elements=[workers.c.id], set_={"seen_at": now})
        )
        with self._database.connect() as connection:
            return float(connection.execute(upsert.returning(workers.c.seen_at)).scalar_one())

    def last_seen(self) -> dict[str, float]:
        with self._database.connect() as connection:
            return {row.id: row.seen_at for row in connection.execute(sa.select(workers))}

    def strike(self, worker_id: str) -> None:
        with self._database.connect() as connection:
            connection.execute(workers.delete().filter_by(id=worker_id))
