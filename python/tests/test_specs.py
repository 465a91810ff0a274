import copy
import json

import numpy
import pandas
import pytest
from conftest import EXAMPLES

import nestor


@pytest.mark.parametrize("name", ["book", "options-file", "own-scenarios", "study-margin", "transfer-rider"])
@pytest.mark.filterwarnings("ignore::nestor.NestorWarning")
def test_a_file_means_what_it_does_to_the_command_line(server, shell, name):
    by_command = json.loads(shell(f"nestor run {EXAMPLES / name}.yaml --check --json --server {server.url}"))

    by_package = server.check(EXAMPLES / f"{name}.yaml")

    assert by_package["path_steps"] == by_command["path_steps"]
    assert by_package["warnings"] == by_command["warnings"]
    assert list(by_package["inputs"].values()) == [each["description"] for each in by_command.get("inputs", [])]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_yaml_is_read_without_losing_a_character(tmp_path, encoding):
    text = "a: &a {code: 007, fund: NO, version: 1.10, rate: 0.5, term: 12, name: é}\r\n"
    text += "b: {<<: *a, term: 1e2, c: ~}\r\n"
    (tmp_path / "s.yaml").write_bytes(text.encode(encoding))

    spec = nestor.read_spec(tmp_path / "s.yaml")

    assert spec["a"] == {"code": "007", "fund": "NO", "version": 1.1, "rate": 0.5, "term": 12, "name": "é"}
    assert spec["b"] == spec["a"] | {"term": 100, "c": None}


@pytest.mark.parametrize(
    "text, path, cause",
    [
        ("hedge: {cost: 1, cost: 2}", "hedge.cost", "line 1: is given twice"),
        ("a: [", "", "cannot be read as a spec"),
        ("- a", "", "is not a spec"),
        ("a: &a [*a]", "", "at most 50,000 values"),
        ("book: {file: gone.csv}", "book.file", "gone.csv: No such file"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(server, tmp_path, text, path, cause):
    (tmp_path / "s.yaml").write_text(text)

    with pytest.raises(nestor.InputError, match=cause) as refusal:
        server.check(tmp_path / "s.yaml")

    assert refusal.value.path == path


def test_the_server_s_faults_carry_their_paths(server, contract):
    contract["annuity"]["gross_fee"] = 2
    contract["measures"] = [{"cvar": 95}]

    with pytest.raises(nestor.InputError) as refusal:
        server.run(contract)

    faults = {fault.path: fault.message for fault in refusal.value.faults}
    assert sorted(faults) == ["annuity.gross_fee", "measures[0].cvar"]
    assert faults["measures[0].cvar"].startswith("must be a level")


def test_a_folder_of_scenarios_is_sent_whole_and_a_changed_file_is_refused(server, contract, tmp_path):
    (tmp_path / "stocks.csv").write_text("1.1,1.1,0.9,1,1.2\n0.9,0.8,1.1,1,1\n")

    found = server.check(contract | {"scenarios": {"file": tmp_path, "kind": "growth"}})

    assert "2 scenarios" in found["inputs"][tmp_path.name]
    with pytest.raises(nestor.InputError, match="has changed") as refusal:
        server.check(contract | {"scenarios": {"file": tmp_path / "stocks.csv", "sha256": "0" * 64}})
    assert refusal.value.path == "scenarios.sha256"


def test_a_number_is_a_number_in_python_and_a_code_keeps_its_spelling(server, contract, tmp_path):
    (tmp_path / "s.yaml").write_text("name: 1.10\nhedge: {strategy: delta, cost: 0.00005}")
    written = copy.deepcopy(nestor.read_spec(tmp_path / "s.yaml"))
    written["hedge"]["cost"] *= 2

    spec = server.run(contract | written, progress=False).result["spec"]

    assert (spec["name"], spec["hedge"]["cost"]) == ("1.10", 0.0001)


def test_a_frame_that_stands_for_a_list_keeps_its_named_index_and_leaves_out_empty_cells(server, contract):
    shocks = pandas.DataFrame({"index": [-0.1, 0.1], "rate": [0.01, None]}).set_index("index")

    run = server.run(contract | {"valuation": {}, "shocks": {"list": shocks}}, progress=False)

    found = run.result["spec"]["shocks"]["list"]
    assert [(shock["index"], shock.get("rate", 0)) for shock in found] == [(-0.1, 0.01), (0.1, 0)]


def test_a_frame_s_ids_are_kept_or_their_loss_is_warned_of(server, contract):
    del contract["scenarios"]
    extract = pandas.DataFrame({"id": [1001.0, 1002.0], "fund": 90, "guarantee": 100, "elapsed": 1})

    def ids(frame):
        book = {"file": frame, "as_of": numpy.datetime64("2026-12-31", "ns")}
        return server.run(contract | {"book": book}, progress=False).policies().policy.tolist()

    assert ids(extract) == ids(extract.set_index("id", drop=False)) == ["1001", "1002"]
    with pytest.warns(nestor.NestorWarning, match="book.file: the data frame's index has no name"):
        assert ids(extract.drop(columns="id").set_axis(["a", "b"])) == ["1", "2"]
    with pytest.raises(nestor.InputError, match="'issue_date' holds periods"):
        ids(extract.assign(issue_date=pandas.Period("2025Q4")))


def test_a_stored_file_stands_in_for_a_missing_one_only_with_a_warning(server, book):
    spec = book.result["spec"]
    spec["book"]["file"] = "mistyped.csv"

    with pytest.warns(nestor.NestorWarning, match="there is no file mistyped.csv"):
        server.check(spec)

    assert book.result["spec"]["book"]["file"] == "policies-mixed.csv"


def test_a_fund_that_is_nan_is_warned_of(server, book_spec):
    extract = pandas.read_csv(EXAMPLES / "policies-mixed.csv")
    extract.loc[1, "growth"] = numpy.nan

    with pytest.warns(nestor.NestorWarning, match="line 3: a fund's amount is marked as not available"):
        server.check(book_spec | {"book": book_spec["book"] | {"file": extract}})
