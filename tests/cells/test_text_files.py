"""The limit on a text file, and the guess at its code page."""

import pytest

from chiang2007.cells import files
from chiang2007.cells.grid import Settings


@pytest.fixture
def read(tmp_path):
    def grid(content):
        (tmp_path / "file").write_bytes(content)
        said = []
        return files.read_grids(tmp_path / "file", Settings(said.append, said.append))[0], said

    return grid


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(files, "MAX_CELLS", 3000)
    monkeypatch.setattr(files, "_PIECE", 256)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("line", ["1,2,3\n", "1;2,5;3\r\n", "1\t2\t3\r"])
def test_too_many_cells_are_refused_before_they_are_read(
    read, small_limit, monkeypatch, line, encoding
):
    assert read((line * 1000).encode(encoding))[0].cells.shape == (1000, 3)
    monkeypatch.delattr(files, "_delimited")
    with pytest.raises(ValueError, match="too large: the limit is 3,000 cells"):
        read((line * 1001).encode(encoding))


def test_quoted_separators_and_empty_rows_are_not_counted(read, small_limit):
    grid, _ = read(b'1,"a, b, c",3\n' * 900 + b",,\n" * 5000)
    assert grid.cells.shape == (900, 3)


def test_a_guess_at_the_code_page_shows_a_cell_as_it_was_read(read):
    grid, (message,) = read("item;kind\nTea;Crème brûlée\n".encode("cp850"))
    assert grid.cells[1, 1] != "Crème brûlée"
    assert f"line 2: not UTF-8, so read as cp1252; if {grid.cells[1, 1]!r} looks" in message
