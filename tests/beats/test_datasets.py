from wakeful.evals.datasets import load_set, record_names


def test_tele_is_read_as_it_is_published(tmp_path):
    (tmp_path / "tele").mkdir()
    (tmp_path / "tele" / "1_155.dat").write_text("0.1,0,1,0\n0.9,1,0,0\n-0.2,0,0,1\n")
    (record,) = load_set(tmp_path, "tele")
    assert (record.samples.tolist(), record.beat_times_s.tolist()) == ([0.1, 0.9, -0.2], [1 / 500])
    assert record.scored.tolist() == [False, True, True]


def test_annotations_without_a_header_are_no_record(tmp_path):
    (tmp_path / "mitdb").mkdir()
    for name in ("102.hea", "102.atr", "102-0.atr"):
        (tmp_path / "mitdb" / name).touch()
    assert record_names(tmp_path, "mitdb") == ["102"]
