import json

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

    assert spec["a"] == {"code": "007", "fund": "NO", "version": "1.10", "rate": 0.5, "term": 12, "name": "é"}
    assert spec["b"] == spec["a"] | {"term": "1e2", "c": None}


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
