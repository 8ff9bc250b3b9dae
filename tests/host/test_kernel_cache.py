import errno
import importlib.util
import os
import sys
import tempfile
import tomllib
from pathlib import Path

import numba
import pytest
from numba.core import caching

SOURCE = """
from app.engine.numerics.compiled import kernel

@kernel
def double(x):
    return 2 * x
"""


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Runs a kernel as a new process would, and says whether it had to be compiled."""
    source = tmp_path / "install" / "doubling.py"
    source.parent.mkdir()
    source.write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))

    def run():
        spec = importlib.util.spec_from_file_location("doubling", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return not module.double.stats.cache_hits

    return run


def make_read_only(monkeypatch, *folders):
    """File modes would not stop root."""

    def refusing(write, target):
        def guarded(*args, **options):
            if any(Path(target(*args, **options)).is_relative_to(each) for each in folders):
                raise OSError(errno.EROFS, "Read-only file system")
            return write(*args, **options)

        return guarded

    monkeypatch.setattr(os, "replace", refusing(os.replace, lambda _, new: new))
    probe = refusing(tempfile.TemporaryFile, lambda dir: dir)
    monkeypatch.setattr(caching.tempfile, "TemporaryFile", probe)


def flip_machine_code(content):
    return content.replace(b"\x7fELF", b"\x7fELG") if b"\x7fELF" in content else content[::-1]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda whole: whole[:99], flip_machine_code])
def test_a_damaged_file_is_compiled_again_and_mended(compiles, tmp_path, suffix, damage):
    assert compiles()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_a_read_only_install_uses_its_cache(compiles, tmp_path, monkeypatch):
    assert compiles()
    make_read_only(monkeypatch, tmp_path)
    assert not compiles()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always has a user's cache folder.")
def test_a_read_only_install_without_a_home_compiles_once(compiles, tmp_path, monkeypatch):
    make_read_only(monkeypatch, tmp_path / "install", tmp_path / "home")
    assert compiles()
    assert not compiles()
    [private] = tmp_path.glob("millwright-kernels-*")
    private.chmod(0o777)
    assert compiles()  # Others could have put code there.


def test_numba_is_capped_at_the_tested_series():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    [wanted] = [each for each in project["dependencies"] if each.startswith("numba")]
    major, minor = numba.version_info.short
    assert wanted.endswith(f",<{major}.{minor + 1}")
