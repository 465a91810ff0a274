using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

public class HedgeSpecTests
{
    private const string Source = "study: {sources: [{name: a, set: {hedge: HELD}}]}";

    [Theory]
    [InlineData("strategy: delta, withhold: [delta]", "", "hedge.withhold", "not a setting of strategy: delta")]
    [InlineData("strategy: band, training: {epochs: 3}", "", "hedge.training", "not a setting of strategy: band")]
    [InlineData("strategy: delta, drift: robust", "", "hedge.drift", "not a setting of strategy: delta")]
    [InlineData("strategy: band, drift: robust, band: {width: 0}", "", "hedge.drift", "applies only to tuning")]
    [InlineData("strategy: band, withhold: [delta]", "", "hedge.withhold", "only be [regime]")]
    [InlineData("strategy: band, band: {ratio: 1}", "", "hedge.band.width", "required")]
    [InlineData(
        "strategy: deep, training: {clip_range: 0.1}",
        "",
        "hedge.training.clip_range",
        "not a setting of strategy: deep"
    )]
    [InlineData("strategy: ppo, training: {memory: 4}", "", "hedge.training.memory", "not a setting of strategy: ppo")]
    [InlineData("strategy: deep, training: {batch: 50000}", "", "hedge.training.batch", "from 16 to 41,666")]
    [InlineData(
        "strategy: deep, training: {epochs: 1000, updates: 1000}",
        "",
        "hedge.training",
        "at most 1,000,000,000"
    )]
    [InlineData("strategy: deep, objective: {cvar: 95}", "", "hedge.objective.cvar", "write 0.95")]
    [InlineData("strategy: deep, objective: {entropic: 0}", "", "hedge.objective.entropic", "must be from")]
    [InlineData("strategy: deep, objective: {}", "", "hedge.objective", "needs cvar")]
    [InlineData("strategy: deep, transfer: {}", "", "hedge.transfer.from", "required")]
    [InlineData("strategy: deep, transfer: {from: a, method: shaping}", "", "hedge.transfer.method", "no rewards")]
    [InlineData("strategy: ppo, transfer: {from: a, others: [b]}", "", "hedge.transfer.others", "distil")]
    [InlineData(
        "strategy: ppo, transfer: {from: a, method: distil, others: [a]}",
        "",
        "hedge.transfer.others",
        "twice"
    )]
    [InlineData("policy: a, leeway: 0.5", "", "hedge.leeway", "is not trained again")]
    [InlineData("policy: a, strategy: delta", "", "hedge.policy", "leave the strategy out")]
    [InlineData("strategy: deep", "procedure: two_stage", "procedure.two_stage", "millions of states")]
    [InlineData(
        "strategy: deep",
        "procedure: {single_stage: {metamodel: {kind: lstm}}}",
        "procedure.single_stage.metamodel.kind",
        "delta_surface"
    )]
    [InlineData("strategy: deep", "audit: sampled", "audit", "no inner noise")]
    [InlineData("strategy: deep, transfer: {from: a}", "{strategy: band}", "hedge.transfer.from", "source a is a band")]
    [InlineData(
        "strategy: deep, transfer: {from: a}",
        "{strategy: recurrent_ppo}",
        "hedge.transfer.from",
        "memory: 16, and this agent dense: [32, 32] and no memory"
    )]
    [InlineData(
        "strategy: deep, transfer: {from: a}",
        "{strategy: deep, withhold: [regime]}",
        "hedge.transfer.from",
        "the two must match"
    )]
    [InlineData(
        "strategy: ppo, transfer: {from: a, method: shaping}",
        "{strategy: deep}",
        "hedge.transfer.from",
        "no value function"
    )]
    [InlineData("policy: a, strategy: ppo", "{strategy: deep}", "hedge.policy", "is of strategy deep")]
    [InlineData("strategy: deep, held_out: 0.3", "", "hedge.held_out", "needs scenarios from a file")]
    [InlineData("strategy: band, compressed_policies: 9", "", "hedge.compressed_policies", "applies only to a book")]
    [InlineData("strategy: deep, bond_cost: 0, withhold: [regime]", "", "hedge.withhold", "one contract on one index")]
    [InlineData("strategy: band, bond_cost: 0", "procedure: exact", "procedure.exact", "or use single_stage")]
    [InlineData("strategy: band", "book: {file: b.csv}\nprocedure: exact", "procedure.exact", "or use single_stage")]
    [InlineData("strategy: band", "book: {file: b.csv}\naudit: sampled", "audit", "no inner noise")]
    [InlineData("strategy: band, compressed_policies: 0", "book: {file: b.csv}", "hedge.compressed_policies", "2,000")]
    [InlineData("policy: a", "{strategy: deep, bond_cost: 0}", "hedge.policy", "has other inputs")]
    public void A_fault_names_its_field_and_its_cause(string hedge, string more, string path, string cause)
    {
        Fault fault = Assert.Single(Read(hedge, more.StartsWith('{') ? Source.Replace("HELD", more) : more).Faults);
        Assert.Equal(path, fault.Path);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData("strategy: band, withhold: [regime]")]
    [InlineData("strategy: deep, objective: {entropic: 0.1}, withhold: [regime, delta, regime]")]
    [InlineData("strategy: recurrent_ppo, transfer: {from: a, method: distil, others: [b]}")]
    [InlineData("policy: '012345678901'")]
    [InlineData("strategy: ppo, bond_cost: 0.001")]
    public void A_resolved_hedge_reads_back_from_each_text_as_it_is(string hedge)
    {
        RunSpec spec = new ResolvedSpec(Read(hedge, "procedure: single_stage").Spec).Spec;
        Assert.All(
            new[] { MessageWriter.ToYaml(spec), MessageWriter.ToJson(spec) }.Select(text => new SpecDocument(text)),
            read =>
            {
                Assert.Empty(read.Faults);
                Assert.Equal(spec, new ResolvedSpec(read.Spec).Spec);
            }
        );
        Assert.Empty(new ResolvedSpec(spec.ForSurface()).Faults);
    }

    [Theory]
    [InlineData("strategy: deep", "", HedgeDrift.Unspecified)]
    [InlineData("strategy: deep, bond_cost: 0", "", HedgeDrift.Robust)]
    [InlineData("strategy: band", "book: {file: b.csv}", HedgeDrift.Robust)]
    [InlineData("strategy: band, drift: market", "book: {file: b.csv}", HedgeDrift.Market)]
    public void Only_what_the_first_release_could_not_hedge_is_robust_by_default(
        string hedge,
        string more,
        HedgeDrift drift
    ) => Assert.Equal(drift, new ResolvedSpec(Read(hedge, more).Spec).Spec.Hedge.Drift);

    [Fact]
    public void The_objective_follows_the_first_tail_measure() =>
        Assert.Equal(
            0.99,
            new ResolvedSpec(Read("strategy: deep", "measures: [{mean: {}}, {var: 0.99}, {cvar: 0.9}]").Spec)
                .Spec
                .Hedge
                .Objective
                .Cvar
        );

    private static SpecDocument Read(string hedge, string more) =>
        new(
            $"market: {{per: year, rate: 0.02, gbm: {{drift: 0.06, volatility: 0.2}}}}\nannuity: {{rider: gmmb, period: month, term: 120{(more.Contains("book:") ? "" : ", premium: 1000")}}}\nscenarios: {{count: 100}}\nhedge: {{{hedge}}}\n{more}"
        );
}
