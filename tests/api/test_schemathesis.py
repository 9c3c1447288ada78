import subprocess
import sys
from pathlib import Path

from tests.support.processes import PATIENCE_S, patient_server

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


def test_generated_requests_find_no_500_and_no_answer_outside_its_schema(tmp_path):
    # Generated requests may ask for any length of work; these limits refuse the long ones.
    with patient_server(DECONFLICT_MAX_TIME_LIMIT_S="2") as server:
        run = subprocess.run(
            [
                Path(sys.executable).with_name("schemathesis"),
                *("run", f"{server.url}/openapi.json", "--checks", ",".join(CHECKS)),
                *("--seed", "1", "--max-examples", "25", "--phases", "fuzzing"),
                *("--request-timeout", str(PATIENCE_S)),
                *("--suppress-health-check", "all", "--no-color"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        # A scenario of a batch fails inside an answer of 200, so only the log shows it.
        log = server.log.read_text()
    assert "Traceback" not in log
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr[-2000:]
