import subprocess
import sys


def test_a_cached_kernel_follows_a_change_in_another_file(tmp_path):
    kernel = "from proc.jit import compiled\n{}\n@compiled\ndef {}():\n    return {}\n"
    (tmp_path / "outer.py").write_text(kernel.format("from inner import inner", "outer", "inner()"))
    for number in 1, 22:
        (tmp_path / "inner.py").write_text(kernel.format("", "inner", number))
        command = [sys.executable, "-c", "from outer import outer; print(outer())"]
        assert int(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout) == number
    assert list(tmp_path.glob("__pycache__/outer*.nbc"))
