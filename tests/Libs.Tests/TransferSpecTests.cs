using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

public class TransferSpecTests
{
    private const string At = "procedure.single_stage.metamodel",
        Lstm = "{kind: lstm, transfer: {from: a}}";

    [Theory]
    [InlineData("{kind: linear, transfer: {from: a}}", "", At + ".transfer", "not a setting of linear")]
    [InlineData("{model: a, transfer: {from: a}}", "", At + ".transfer", "stored model")]
    [InlineData("{transfer: {method: freeze}}", "", At + ".transfer.method", "is for networks")]
    [InlineData(
        "{kind: fnn, transfer: {method: freeze, layers: recurrent}}",
        "",
        At + ".transfer.layers",
        "no recurrent layers"
    )]
    [InlineData(
        "{kind: lstm, transfer: {method: fine_tune, layers: dense}}",
        "",
        At + ".transfer.layers",
        "method: freeze"
    )]
    [InlineData("{kind: lstm, transfer: {from: m.safetensors}}", "", At + ".transfer.from", "model's id")]
    [InlineData(
        "{kind: lstm, transfer: {from: a, method: freeze, others: [b]}}",
        "",
        At + ".transfer.others",
        "multi_task"
    )]
    [InlineData("{kind: lstm, transfer: {others: [b]}}", "", At + ".transfer.others", "needs from")]
    [InlineData("{kind: lstm, transfer: {from: a, others: [b, a]}}", "", At + ".transfer.others", "twice")]
    [InlineData(
        Lstm,
        "{name: a, set: {annuity.term: 12}}",
        At + ".transfer.from",
        "source a reads 12 months, and this contract has 120 months"
    )]
    [InlineData(Lstm, "{name: a, set: {annuity.period: quarter}}", At + ".transfer.from", "reads 120 quarters")]
    [InlineData(
        Lstm,
        "{name: a, set: {" + At + ".kind: rnn}}",
        At + ".transfer.from",
        "is of kind rnn, and this metamodel lstm; write kind: rnn"
    )]
    [InlineData(
        Lstm,
        "{name: a, set: {" + At + ".dense: [8, 2]}}",
        At + ".transfer.from",
        "has dense: [8, 2], and this metamodel dense: [32]"
    )]
    [InlineData(
        "{transfer: {from: a}}",
        "{name: a, set: {" + At + ".time_splines: 9}}",
        At + ".transfer.from",
        "has time_splines: 9"
    )]
    [InlineData(
        "{kind: lstm, transfer: {from: a, method: combined}}",
        "{name: a}",
        At + ".transfer.from",
        "not trained by multi_task"
    )]
    [InlineData(
        "{model: a}",
        "{name: a, set: {annuity.ratchet: true}}",
        At + ".model",
        "annuity.ratchet is false here"
    )]
    [InlineData(Lstm, "{name: a}, {name: a}", "study.sources[1].name", "earlier source")]
    [InlineData(Lstm, "{name: 'a b'}", "study.sources[0].name", "letters")]
    [InlineData(Lstm, "{name: a, set: 3}", "study.sources[0].set", "needs fields")]
    [InlineData(Lstm, "{name: a, set: {annuity.ryder: gmwb}}", "study.sources[0].set", "did you mean rider?")]
    [InlineData(Lstm, "{name: a, set: {annuity.term: 0}}", "study.sources[0].set", "annuity.term: must be from 1")]
    [InlineData(Lstm, "{name: a, set: {seed: 3}}", "study.sources[0].set", "cannot be changed")]
    [InlineData(Lstm, "{name: a, set: {procedure: exact}}", "study.sources[0].set", "trains no model")]
    [InlineData(
        Lstm,
        "{name: a, set: {" + At + ".transfer.from: b}}, {name: b}",
        "study.sources[0].set",
        "b must come earlier"
    )]
    public void A_fault_names_its_field_and_its_cause(string metamodel, string sources, string path, string cause)
    {
        Fault fault = Assert.Single(Read(metamodel, sources).Faults);
        Assert.Equal(path, fault.Path);
        Assert.Contains(cause, fault.Message);
    }

    [Fact]
    public void A_source_is_the_spec_with_its_changes_and_without_the_transfer()
    {
        RunSpec spec = Read(
            Lstm,
            "{name: a, set: {hedge.cost: 1%, hedge: {strategy: delta}, annuity.lapse: null}}"
        ).Spec;
        RunSpec expected = new ResolvedSpec(Read("{kind: lstm, transfer: {from: a, method: scratch}}", "").Spec).Spec;
        expected.Hedge.Cost = 0.01;
        Assert.All(
            new[]
            {
                MessageWriter.ToYaml(spec),
                MessageWriter.ToJson(spec),
                Google.Protobuf.JsonFormatter.Default.Format(spec),
            },
            text =>
                Assert.Equal(
                    expected,
                    Assert.Single(new ResolvedSpec(new SpecDocument(text).Spec).Sources).Resolved.Spec
                )
        );
    }

    private static SpecDocument Read(string metamodel, string sources) =>
        new(
            "market: {per: year, rate: 0.02, gbm: {drift: 0.06, volatility: 0.2}}\nannuity: {rider: gmmb, period: month, term: 120, premium: 1000}\nhedge: {strategy: delta}\nscenarios: {count: 100}\n"
                + $"procedure: {{single_stage: {{metamodel: {metamodel}}}}}{(sources.Length > 0 ? $"\nstudy: {{sources: [{sources}]}}" : "")}"
        );
}
