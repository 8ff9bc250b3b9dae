import pytest

from tests.release import snapshot
from tests.release.narrowing import document_faults, input_faults
from tests.release.options import describe_options

pytestmark = pytest.mark.parametrize("release", snapshot.RELEASES)


def test_the_openapi_document_is_not_narrowed(client, release):
    today = client.get("/openapi.json").json()
    assert list(document_faults(snapshot.read(release, "openapi"), today)) == []


def test_the_flags_and_settings_stay(release):
    assert list(input_faults(snapshot.read(release, "options"), describe_options())) == []
