from pdbio.formats import DataFile
from pdbio.formats.text import read_table


def test_a_heading_may_have_several_lines(tmp_path):
    (path := tmp_path / "people.csv").write_text('ID;"Visit 1 -\nMoCA";"Visit 2 -\nMoCA";age\nP1;25;24;60\n')
    table = read_table(DataFile(path.name, path), ["id"])
    assert table.columns == {"ID": ("P1",), "Visit 1 - MoCA": ("25",), "Visit 2 - MoCA": ("24",), "age": ("60",)}
    assert table.where(0) == "people.csv, line 4"
