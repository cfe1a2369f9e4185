"""The files generated from the schema."""

import pytest

from beltline_codegen.schema import generated_files


@pytest.mark.parametrize("path", generated_files())
def test_a_generated_file_is_not_stale(path, repo_root):
    found = (repo_root / path).read_text(encoding="utf-8")
    assert found == generated_files()[path], "run `make generate`"
