import copy

import numpy
import pandas
import pytest
from conftest import EXAMPLES

import nestor


def test_tables_are_the_command_line_s_to_the_last_digit(server, book, shell, tmp_path):
    files = "--losses l.csv --unhedged --table p.csv --cash-flows c.csv --cash-flows-by-product b.csv"
    shell(f"nestor runs show {book.id} --server {server.url} {files}")
    frames = {"l": book.losses(), "p": book.policies(), "c": book.cash_flows(), "b": book.cash_flows(by_product=True)}

    for name, frame in frames.items():
        written = pandas.read_csv(tmp_path / f"{name}.csv", dtype={"scenario": str}, float_precision="round_trip")
        pandas.testing.assert_frame_equal(frame, written, check_exact=True)


def test_greeks_measures_shocks_and_the_reserve_agree_with_the_tables(book):
    greeks = book.greeks().set_index(["kind", "factor"]).value
    crash = book.shocks().set_index(["kind", "factor"])
    policies = book.policies()

    assert greeks["liability", ""] == pytest.approx(policies.liability.sum())
    assert greeks["rho", "20y"] == pytest.approx(policies.rho_20y.sum())
    assert (crash.value - crash.change).to_dict() == pytest.approx(greeks.to_dict())
    assert book.measures().value[0] == pytest.approx(book.losses().loss.nlargest(30).mean())
    best_efforts = book.reserve().set_index("kind").value["best_efforts"]
    assert best_efforts == pytest.approx(book.losses().scenario_reserve.nlargest(30).mean())


@pytest.mark.filterwarnings("ignore:annuity.surrender_charges")
def test_a_data_frame_is_run_as_its_file_is_and_its_labels_stay_text(server, book, book_spec):
    extract = pandas.read_csv(EXAMPLES / "policies-mixed.csv")
    spec = {key: book_spec[key] for key in ("market", "funds", "annuity", "greeks")}
    spec["book"] = book_spec["book"] | {"file": extract.set_index("id")}
    assert server.run(spec, progress=False).policies().liability.tolist() == book.policies().liability.tolist()

    labels = ["007", "=1+1", "NA", 'a,"b"', "é"]
    spec["book"]["file"] = extract.head(len(labels)).assign(id=labels)
    assert sorted(server.run(spec, progress=False).policies().policy) == sorted(labels)
    assert isinstance(spec["book"]["file"], pandas.DataFrame)


def test_an_explanation_s_steps_sum_to_the_change(server, contract):
    del contract["scenarios"]
    earlier = server.run(contract | {"valuation": {}}, progress=False)
    changed = copy.deepcopy(contract)
    changed["market"]["gbm"]["volatility"] = numpy.float64(0.25)
    later = server.run(changed | {"valuation": {}}, progress=False)

    steps = server.explain(earlier, later.id, progress=False).steps()

    assert steps.change.sum() == pytest.approx(later.greeks().value[0] - earlier.greeks().value[0])
    assert "volatil" in steps.name[0]


def test_a_study_has_a_row_for_each_combination(server, contract):
    sweep = [{"field": "annuity.term", "values": numpy.array([3, 5])}]

    table = server.run(contract | {"study": {"repetitions": 2, "sweep": sweep}}, progress=False).study()

    assert table["annuity.term"].tolist() == [3, 5]
    assert table.succeeded.tolist() == [2, 2]


def test_a_greek_surface_revalues_the_book_and_notes_what_it_never_saw(book):
    moves = pandas.DataFrame({"stocks": [0, -0.1, 50], "20y": [0, -25, 0]}, index=["none", "fall", "wild"])

    with pytest.warns(nestor.NestorWarning, match="1 of 3 rows"):
        figures = book.model.revalue(moves)

    assert figures.liability["fall"] > figures.liability["none"]
    assert figures.delta_stocks["none"] < 0
    assert [bool(note) for note in figures.note] == [False, False, True]
    with pytest.raises(nestor.InputError, match="stoks"):
        book.model.revalue(pandas.DataFrame({"stoks": [0.1]}))


def test_a_model_predicts_the_losses_of_a_frame_of_scenarios(server, contract):
    returns = pandas.DataFrame(numpy.random.default_rng(1).normal(0.05, 0.15, (500, 5)), columns=range(1, 6))
    returns.index.name = "scenario"
    contract |= {"hedge": {"strategy": "delta"}, "procedure": "single_stage"}
    run = server.run(contract | {"scenarios": {"file": returns, "kind": "return"}}, progress=False)

    predicted = server.model(run.model.id).predict(returns, kind="return")

    assert predicted.scenario.tolist() == run.losses().scenario.tolist()
    assert predicted.loss.tolist() == pytest.approx(run.losses().loss.tolist(), abs=1e-3)


def test_a_missing_result_says_why(server, contract):
    run = server.get(server.run(contract, progress=False).id)

    for table, cause in [(run.policies, "no book"), (run.reserve, "no reserve"), (run.cash_flows, "cash_flows")]:
        with pytest.raises(nestor.NestorError, match=cause):
            table()
    with pytest.raises(nestor.NestorError, match="There is no run"):
        server.get("../pool")
