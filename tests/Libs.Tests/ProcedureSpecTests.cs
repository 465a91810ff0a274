using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

/// <summary>The parts of a spec that are about metamodels, Heston and studies.</summary>
public class ProcedureSpecTests
{
    private const string Gbm = "market: {per: year, rate: 0.02, gbm: {drift: 0.06, volatility: 0.2}}";
    private const string Heston =
        "market: {per: year, rate: 0.02, heston: {drift: 0.06, long_run_variance: 0.04, mean_reversion: 2, volatility_of_variance: 0.3, correlation: -0.7}}";
    private const string Hedged = "hedge: {strategy: delta}\nscenarios: {count: 100}";

    [Theory]
    [InlineData(Gbm, Hedged, "exact", AuditMethod.Exact)]
    [InlineData(Heston, Hedged, "two_stage on the delta surface", AuditMethod.Sampled)]
    [InlineData(
        Heston,
        Hedged + "\nmeasures: [{cvar: 0.9}, sd]",
        "single_stage on the delta surface",
        AuditMethod.Sampled
    )]
    [InlineData(Heston, "valuation: {}", "standard", AuditMethod.None)]
    [InlineData(Heston, "scenarios: {count: 100}", "exact", AuditMethod.Exact)]
    public void With_no_procedure_one_is_chosen_and_named(string market, string rest, string choice, AuditMethod audit)
    {
        ResolvedSpec resolved = Resolve(market, rest);
        Assert.Contains($"it is {choice}:", resolved.ProcedureChoice);
        Assert.Equal(audit, resolved.Spec.Audit);
    }

    [Theory]
    [InlineData("procedure: exact", "procedure.exact", "no exact engine")]
    [InlineData("audit: exact", "audit", "no exact engine")]
    [InlineData("procedure: two_stage\nmeasures: [{var: 0.9}, mean]", "measures[1].mean", "only the tail")]
    [InlineData("procedure: two-stage\nmeasures: [{tracking_error: 1}]", "measures[0].tracking_error", "single_stage")]
    [InlineData("procedure: {two_stage: {safety_margin: 5}}", "procedure.two_stage.safety_margin", "write 0.05")]
    [InlineData(
        "procedure: {two_stage: {safety_margin: 0.1, miss_chance: 0.1}}",
        "procedure.two_stage.miss_chance",
        "together with safety_margin"
    )]
    [InlineData("procedure: {single_stage: {pilot_inner: 0}}", "procedure.single_stage.pilot_inner", "from 1 to")]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: gru}}}",
        "procedure.single_stage.metamodel.kind",
        "high_capacity_lstm"
    )]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: linear, epochs: 3}}}",
        "procedure.single_stage.metamodel.epochs",
        "not a setting of linear"
    )]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: fnn, recurrent: [3]}}}",
        "procedure.single_stage.metamodel.recurrent",
        "not a setting of fnn"
    )]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: lstm, dense: [0]}}}",
        "procedure.single_stage.metamodel.dense[0]",
        "from 1 to"
    )]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: lstm, recurrent: [1024], dense: [1024]}}}",
        "procedure.single_stage.metamodel",
        "limit"
    )]
    [InlineData(
        "procedure: {single_stage: {metamodel: {model: abc, dropout: 0.1}}}",
        "procedure.single_stage.metamodel.dropout",
        "stored model"
    )]
    [InlineData(
        "procedure: {single_stage: {metamodel: {time_splines: 64, fund_splines: 64}}}",
        "procedure.single_stage.metamodel",
        "at most 768"
    )]
    [InlineData("valuation: {regime: 1}", "valuation.regime", "variance")]
    [InlineData(
        "study: {sweep: [{field: annuity.premum, values: [1]}]}",
        "study.sweep[0].field",
        "did you mean premium?"
    )]
    [InlineData("study: {sweep: [{field: annuity.term.x, values: [1]}]}", "study.sweep[0].field", "no parts")]
    [InlineData("study: {sweep: [{field: 'measures[3].cvar', values: [0.9]}]}", "study.sweep[0].field", "list of 0")]
    [InlineData(
        "study: {sweep: [{field: annuity.term, values: [12, long]}]}",
        "study.sweep[0].values[1]",
        "whole number"
    )]
    [InlineData("study: {sweep: [{field: annuity.term, values: [12, 0]}]}", "annuity.term", "(with annuity.term = 0)")]
    [InlineData("study: {sweep: [{field: seed, values: [1]}]}", "study.sweep[0].field", "cannot be changed")]
    [InlineData(
        "study: {sweep: [{field: hedge.cost, values: [0]}, {field: hedge, values: [{}]}]}",
        "study.sweep[1].field",
        "earlier sweep"
    )]
    [InlineData("study: {sweep: [{field: hedge.cost}]}", "study.sweep[0].values", "required")]
    [InlineData("study: {repetitions: 9000, sweep: [{field: hedge.cost, values: [0, 0.1]}]}", "study", "limit")]
    [InlineData("study: {reference: [1, 2]}", "study.reference", "each measure")]
    [InlineData(
        "study: {reference: [1], sweep: [{field: hedge.cost, values: [0, 0.1]}]}",
        "study.reference",
        "every value of hedge.cost"
    )]
    public void A_fault_names_its_field_and_its_cause(string lines, string path, string cause)
    {
        Fault fault = Assert.Single(new SpecDocument(Text(Heston, $"{Hedged}\n{lines}")).Faults);
        Assert.Equal(path, fault.Path);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData("procedure: {two_stage: {metamodel: {kind: high_capacity_lstm}}}")]
    [InlineData("procedure: {single_stage: {metamodel: {model: '012345678901'}}}")]
    [InlineData("valuation: {variance: 0.09}")]
    [InlineData(
        "study: {sweep: [{field: procedure, values: [two_stage, {standard: {inner: 1e3}}]}, {field: annuity.lapse, values: [null]}, {field: annuity.ratchet, values: [true, no]}]}"
    )]
    public void A_resolved_spec_reads_back_the_same_from_yaml_and_json(string lines)
    {
        RunSpec spec = Resolve(Heston, $"{Hedged}\n{lines}").Spec;
        Assert.All(
            new[]
            {
                MessageWriter.ToYaml(spec),
                MessageWriter.ToJson(spec),
                Google.Protobuf.JsonFormatter.Default.Format(spec),
            },
            text => Assert.Equal(spec, new ResolvedSpec(new SpecDocument(text).Spec).Spec)
        );
    }

    [Fact]
    public void Heston_and_its_state_are_restated_in_the_period_of_the_contract()
    {
        RunSpec spec = Resolve(Heston, "valuation: {variance: 0.09}").Spec;
        HestonSpec heston = spec.Market.Heston;
        Assert.Equal(
            new[] { 0.06, 0.04, 0.04, 2, 0.3, 0.09 },
            new[]
            {
                heston.Drift,
                heston.InitialVariance,
                heston.LongRunVariance,
                heston.MeanReversion,
                heston.VolatilityOfVariance,
                spec.Valuation.Variance,
            }.Select(figure => Math.Round(12 * figure, 12))
        );
    }

    [Fact]
    public void A_swept_value_is_in_the_units_and_gets_the_defaults_that_it_would_have_in_place()
    {
        const string Study =
            "study: {sweep: [{field: market.gbm.volatility, values: [0.1, 30%]}, {field: procedure.two_stage.metamodel.kind, values: [fnn, lstm]}]}";
        IReadOnlyList<StudyCellSpec> cells = Resolve(Gbm, $"{Hedged}\n{Study}").Cells;
        Assert.Equal(
            ["0.1 fnn", "0.1 lstm", "30% fnn", "30% lstm"],
            cells.Select(cell => string.Join(' ', cell.Values))
        );
        Assert.Equal(
            Resolve(
                Gbm.Replace("0.2}", "0.3}"),
                $"{Hedged}\nprocedure: {{two_stage: {{metamodel: {{kind: lstm}}}}}}"
            ).Spec,
            cells[3].Resolved.Spec
        );
    }

    [Theory]
    [InlineData(MetamodelKind.Lstm, "volatility: 0.2", "volatility: 0.21", "market.gbm.volatility")]
    [InlineData(
        MetamodelKind.DeltaSurface,
        "premium: 1000",
        "premium: 1000, ratchet: true",
        "annuity.ratchet is true here and false in the model"
    )]
    [InlineData(MetamodelKind.DeltaSurface, "delta}", "delta, delta: frozen_lapse}", "hedge.delta")]
    [InlineData(MetamodelKind.Lstm, "delta}", "delta, cost: 0.01}", "hedge.cost")]
    [InlineData(MetamodelKind.DeltaSurface, "delta}", "delta, cost: 0.01}", null)]
    [InlineData(MetamodelKind.Lstm, "count: 100}", "count: 7}\nseed: 9", null)]
    [InlineData(
        MetamodelKind.Lstm,
        Gbm,
        "market: {per: quarter, rate: 0.005, gbm: {drift: 0.015, volatility: 0.1}}",
        null
    )]
    public void A_stored_model_fits_only_its_own_contract_market_and_hedge(
        MetamodelKind kind,
        string from,
        string to,
        string? difference
    )
    {
        var model = new Model { Kind = kind, Spec = Resolve(Gbm, Hedged).Spec };
        string[] found =
        [
            .. ModelFit.Differences(
                model,
                new ResolvedSpec(new SpecDocument(Text(Gbm, Hedged).Replace(from, to)).Spec).Spec
            ),
        ];
        Assert.Equal(difference is null ? 0 : 1, found.Length);
        Assert.All(found, text => Assert.StartsWith(difference, text));
    }

    private static string Text(string market, string rest) =>
        $"{market}\nannuity: {{rider: gmmb, period: month, term: 120, premium: 1000}}\n{rest}";

    private static ResolvedSpec Resolve(string market, string rest)
    {
        var document = new SpecDocument(Text(market, rest));
        Assert.Empty(document.Faults);
        return new ResolvedSpec(document.Spec);
    }
}
