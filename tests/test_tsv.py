import csv

import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from pdbio.storage._result_tables import read_tsv, write_tsv


@given(st.lists(st.text("=+-@'\"\t\n 0Né7A"), min_size=1))
@example(["007", "NA", "", "=1+1", "'=1", "1e3"])
def test_text_comes_back_as_written_and_never_starts_a_formula(tmp_path_factory, subjects):
    path = tmp_path_factory.mktemp("tsv") / "table.tsv"
    write_tsv(path, pd.DataFrame({"subject": subjects, "value": -1.5}))
    assert read_tsv(path).to_dict("list") == {"subject": subjects, "value": [-1.5] * len(subjects)}
    with path.open(newline="", encoding="utf-8") as file:
        assert not any(row[0].startswith(tuple("=+-@\t")) for row in csv.reader(file, delimiter="\t"))
