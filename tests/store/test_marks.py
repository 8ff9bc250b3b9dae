from datetime import date

import sqlalchemy as sa

from app.store.marks import read_marks, write_marks
from app.store.records import Mark
from app.store.tables import marks
from tests.store.conftest import SUBMISSION

DAY, LATER = date(2030, 1, 7), date(2030, 1, 9)


def test_marks_are_their_callers_own_and_go_with_the_job(database, store):
    job, other = store.add("erp", SUBMISSION).id, store.add("erp", SUBMISSION).id
    moved, done = Mark("ポンプ'", DAY, moved_to=LATER), Mark("fan", LATER, done_on=DAY)
    assert write_marks(database, "erp", job, [done, Mark("ポンプ'", DAY, done_on=DAY)])
    assert write_marks(database, "erp", job, [moved])
    assert write_marks(database, "erp", other, [Mark("fan", LATER)])
    assert not write_marks(database, "stranger", job, [Mark("fan", LATER)])
    assert read_marks(database, "erp", job) == [moved, done]
    assert read_marks(database, "stranger", job) == read_marks(database, "erp", other) == []
    store.delete("erp", job)
    with database.connect() as connection:
        assert connection.scalar(sa.select(sa.func.count()).select_from(marks)) == 0
