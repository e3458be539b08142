import pytest
from shells import SHELLS, completions


@pytest.mark.parametrize("shell", SHELLS)
@pytest.mark.parametrize("line, expected", [
    ("nvmelens inv", ["inventory"]),
    ("nvmelens rrl ", ["get", "set"]),
    ("nvmelens -o json align a", ["advise", "atomic", "audit"]),
    ("nvmelens rrl set nvme0 --l", ["--level"]),
    ("nvmelens rrl set nvme0 --save --level ", ["default", "fast-fail"]),
    ("nvmelens id-ctrl --uuid O", ["OCP"]),
    ("nvmelens inventory -o n", ["ndjson", "normal"]),
    ("nvmelens decode mi-", ["mi-port", "mi-status", "mi-vpd"]),
    ("nvmelens decode mi-vpd sav", ["saved.txt"]),
    ("nvmelens wear --from sav", ["saved.txt"]),
])
def test_completion(tmp_path, shell, line, expected):
    (tmp_path / "saved.txt").touch()
    assert completions(shell, line) == expected
