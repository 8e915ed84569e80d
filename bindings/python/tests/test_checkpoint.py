import pytest

import polmat
from polmat import PolyMatrix

M = PolyMatrix.random(8, 5, 60, 65537, seed=1)


def fail_to_store(folder):
    with pytest.raises(OSError, match="full"), polmat.checkpoint(folder, every=0):
        M.nullspace()
        raise OSError("the disk is full")


def test_the_state_outlives_an_exception_and_goes_with_the_block(tmp_path):
    fail_to_store(tmp_path)
    state = sorted(tmp_path.iterdir())
    with pytest.raises(ValueError, match="another job"), polmat.checkpoint(tmp_path):
        M.nullspace(popov=True)
    assert state and sorted(tmp_path.iterdir()) == state
    with polmat.checkpoint(tmp_path):
        kernel = M.nullspace()
        M.verify_nullspace(kernel)
    assert kernel == M.nullspace() and not list(tmp_path.iterdir())


def test_a_damaged_file_is_a_warning(tmp_path):
    fail_to_store(tmp_path)
    max(tmp_path.iterdir()).write_bytes(b"")
    with pytest.warns(RuntimeWarning, match="damaged"), polmat.checkpoint(tmp_path):
        kernel = M.nullspace()
    assert kernel == M.nullspace()


def test_bad_arguments(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ValueError, match="0 seconds or more"), polmat.checkpoint(tmp_path, every=float("nan")):
        pass
    with pytest.raises(OSError, match="cannot keep"), polmat.checkpoint(tmp_path / "file"):
        pass
