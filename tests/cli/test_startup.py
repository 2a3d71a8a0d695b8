"""The command's pause of garbage collection ends with the import."""

import subprocess
import sys


def test_a_script_with_the_commands_name_collects_garbage(tmp_path):
    script = tmp_path / "pybiplot"
    script.write_text("import gc\nimport pybiplot\nprint(gc.isenabled())\n")
    assert subprocess.check_output([sys.executable, script], text=True).strip() == "True"
