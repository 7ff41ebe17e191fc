"""The tests of tests/http/, with PostgreSQL in place of the file."""

import os
import subprocess
from pathlib import Path

from support import BINARY, ClusterCase, local_cluster


class Http(ClusterCase):
    def test_all_that_do_not_need_a_file(self):
        tools = Path(local_cluster.program("psql")).parent
        settings = {"EIGENBOX_TEST_POSTGRES": self.postgres.url(""),
                    "PATH": f"{tools}:{os.environ['PATH']}"}
        done = subprocess.run(
            ["ctest", "--test-dir", Path(BINARY).parent, "--output-on-failure", "-R", "http/",
             "--no-tests=error", "-j", str(os.cpu_count())], env=os.environ | settings)
        self.assertEqual(done.returncode, 0)
