import subprocess
import sys
from pathlib import Path

from tests.server import serving

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


def test_schemathesis_finds_no_500_and_no_answer_outside_the_schema(tmp_path):
    # A server of its own, so that the jobs it queues hold up no other test.
    with serving(tmp_path, max_solve_seconds=60, max_request_seconds=20) as client:
        run = subprocess.run(
            [
                Path(sys.executable).parent / "schemathesis",
                "run",
                str(client.base_url.join("/openapi.json")),
                f"--checks={','.join(CHECKS)}",
                "--phases=examples,fuzzing",
                "--max-examples=12",
                "--seed=1",
                "--generation-database=none",
                "--suppress-health-check=all",
                "--request-timeout=120",
                "--no-shrink",
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
    assert run.returncode == 0, run.stdout + run.stderr
