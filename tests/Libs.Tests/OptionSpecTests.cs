using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Options;

namespace Nestor.Libs.Tests;

public class OptionSpecTests
{
    private const string Gbm = "market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.2, spot: 100",
        Call = "type: european, right: call, strike: 100";
    private const string Heston =
        "market: {per: year, rate: 0.05, heston: {drift: 0.08, long_run_variance: 0.04, mean_reversion: 2, volatility_of_variance: 0.1, correlation: 0.3, spot: 100}}";
    private const string Named =
        Gbm
        + "}, underlyings: [{name: A}, {name: B, spot: 50, volatility: 0, dividend: 0.01}, {name: C}], correlation_matrix: ";
    private const string Book = "options: {horizon: 0.06, positions: [{",
        Asian = Book + "type: geometric_asian, right: put, strike: 100, maturity: 0.6}]}";

    [Theory]
    [InlineData(
        Named + "[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]}",
        "market.correlation_matrix",
        "not positive semi-definite: its least eigenvalue is -0.8"
    )]
    [InlineData(Named + "[[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]]}", "market.correlation_matrix[1][0]", "symmetric")]
    [InlineData(Named + "[[1, 0, 0], [0, 0.9, 0], [0, 0, 1]]}", "market.correlation_matrix[1][1]", "must be 1")]
    [InlineData(Named + "[[1, 0, 0], [0, 1], [0, 0, 1]]}", "market.correlation_matrix[1]", "3 correlations, not 2")]
    [InlineData(Named + "[[1, 0, 0], [0, 1, x], [0, 0, 1]]}", "market.correlation_matrix[1][2]", "finite number")]
    [InlineData(Named + "[[1, 0], [0, 1]]}", "market.correlation_matrix", "each of the 3 assets")]
    [InlineData(Gbm + ", assets: 5, correlation: -0.3}}", "market.gbm.correlation", "at least -0.25 for 5 assets")]
    [InlineData(Gbm + ", assets: 101}}", "market.gbm.assets", "from 1 to 100")]
    [InlineData(Gbm + "}, underlyings: [{name: a}, {name: A}]}", "market.underlyings[1].name", "earlier asset")]
    [InlineData(
        "market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 20, spot: 100}}",
        "market.gbm.volatility",
        "write 0.2"
    )]
    [InlineData("market: {per: year, rate: 0.05, gbm: {drift: 0.08, volatility: 0.2}}", "market.gbm.spot", "required")]
    [InlineData("market: {per: month, rate: 0, regime_switching: {}}", "market.regime_switching", "is for an annuity")]
    [InlineData(Book + Call + ", maturity: 0.05}]}", "options.positions[0].maturity", "before the horizon of 0.06")]
    [InlineData(
        Book + Call + ", maturity: 1, asset: 2}]}",
        "options.positions[0].asset",
        "no asset '2'; give its number, from 1 to 1"
    )]
    [InlineData(
        Named + "[]}|" + Book + Call + ", maturity: 1, asset: D}]}",
        "options.positions[0].asset",
        "use A, B or C"
    )]
    [InlineData(Book + Call + ", maturity: 1, rebate: 1}]}", "options.positions[0].rebate", "type: barrier")]
    [InlineData(
        Book + "type: barrier, right: put, strike: 1, maturity: 1}]}",
        "options.positions[0]",
        "needs up_and_out or down_and_out"
    )]
    [InlineData("options: {horizon: 0.06}", "options", "needs positions or file")]
    [InlineData(
        "options: {horizon: 0.00001, positions: [{type: geometric_asian, right: put, strike: 100, maturity: 1}]}",
        "options.step",
        "more than the limit of 20,000"
    )]
    [InlineData(
        "procedure: {regression: {budget: 50}}",
        "procedure.regression.budget",
        "too small: it gives 50 scenarios"
    )]
    [InlineData(
        Gbm + ", assets: 100, correlation: 0}}|procedure: {regression: {budget: 500}}",
        "procedure.regression.budget",
        "needs at least 602"
    )]
    [InlineData("procedure: {standard: {budget: 999}}", "procedure.standard.budget", "too small")]
    [InlineData(
        "procedure: {standard: {budget: 999, inner: 10}}|scenarios: {count: 100}",
        "procedure.standard.budget",
        "need 1,000 inner paths"
    )]
    [InlineData("procedure: {knn: {budget: 500}}|scenarios: {count: 1000}", "procedure.knn.budget", "too small")]
    [InlineData("procedure: {kernel: {budget: 1e9, inner: 1}}", "procedure.kernel.budget", "limit of 200,000")]
    [InlineData(
        "procedure: {likelihood_ratio: {budget: 1e20}}",
        "procedure.likelihood_ratio.budget",
        "from 1 to 1,000,000"
    )]
    [InlineData(
        "procedure: {multilevel: {budget: 9999}}|measures: [{exceedance: 1}]",
        "procedure.multilevel.budget",
        "too small"
    )]
    [InlineData("procedure: multilevel|measures: [{cvar: 0.9}]", "measures[0].cvar", "use exceedance")]
    [InlineData("procedure: multilevel", "measures", "is required")]
    [InlineData(
        Book + Call + ", maturity: 1, down_and_in: 90}]}",
        "options.positions[0].down_and_in",
        "knock-ins are not supported"
    )]
    [InlineData("procedure: {krr: {smoothness: 2}}", "procedure.krr.smoothness", "0.5, 1.5 or 2.5")]
    [InlineData(
        "procedure: {single_stage: {metamodel: {kind: lstm}}}",
        "procedure.single_stage.metamodel.kind",
        "must be fnn"
    )]
    [InlineData("procedure: two_stage", "procedure.two_stage", "is for an annuity")]
    [InlineData("hedge: {strategy: delta}", "hedge", "is for an annuity")]
    [InlineData(Heston + "|procedure: likelihood_ratio", "procedure.likelihood_ratio", "density")]
    [InlineData(Heston + "|" + Asian + "|procedure: exact", "procedure.exact", "only a european")]
    [InlineData("study: {budgets: [100, 10]}", "study.budgets", "rising order")]
    [InlineData("procedure: standard|study: {budgets: [10, 10000]}", "procedure.standard.budget", "(with budget = 10)")]
    [InlineData(
        "study: {sweep: [{field: book, cases: [{name: a, set: {options.horizn: 1}}]}]}",
        "study.sweep[0].cases[0].set",
        "did you mean horizon"
    )]
    [InlineData(
        "options:|annuity: {rider: gmmb, period: year, term: 5, premium: 1}|scenarios: {count: 5}",
        "market.gbm.spot",
        "is for options"
    )]
    public void A_fault_names_its_field_and_its_cause(string lines, string path, string cause)
    {
        Fault fault = Assert.Single(Read(lines).Faults);
        Assert.Equal(path, fault.Path);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData("procedure: {regression: {budget: 30000}}", 30_000, 1, 30_000)]
    [InlineData("procedure: {krr: {budget: 5e7}}", 10_000_000, 5, 10_000_000)]
    [InlineData("procedure: {knn: {budget: 1e6}}", 10_000, 100, 10_000)]
    [InlineData("procedure: {kernel: {budget: 5000, fresh_scenarios: 70}}", 5000, 1, 70)]
    [InlineData("procedure: {likelihood_ratio: {budget: 4000}}", 4000, 4000, 4000)]
    [InlineData("procedure: {standard: {budget: 1050, inner: 100}}", 10, 100, 10)]
    [InlineData("procedure: {standard: {budget: 1050}}|scenarios: {count: 100}", 100, 10, 100)]
    [InlineData("procedure: {single_stage: {pilot_scenarios: 500}}|scenarios: {count: 9000}", 500, 100, 9000)]
    [InlineData("", 100_000, 0, 100_000)]
    public void A_budget_is_shared_out(string lines, int simulated, int inner, int measured)
    {
        Allocation found = Allocation.Of(Resolve(lines).Spec);
        Assert.Equal((simulated, inner, measured), (found.Simulated, found.Inner, found.Measured));
    }

    [Theory]
    [InlineData(Named + "[[1, 1, -1], [1, 1, -1], [-1, -1, 1]]}|procedure: regression")]
    [InlineData(Heston + "|" + Asian)]
    [InlineData("procedure: single_stage")]
    [InlineData("procedure: multilevel|measures: [{mean: {}}]")]
    [InlineData(
        "study: {budgets: [1000, 1e10], sweep: [{field: procedure, cases: [{name: a, set: {procedure: standard}}]}]}"
    )]
    public void A_resolved_spec_reads_back_as_itself(string lines)
    {
        RunSpec spec = Resolve(lines).Spec;
        Assert.All(
            new[] { MessageWriter.ToYaml(spec), MessageWriter.ToJson(spec) }.Select(text => new SpecDocument(text)),
            read =>
            {
                Assert.Empty(read.Faults);
                Assert.Equal(spec, new ResolvedSpec(read.Spec).Spec);
            }
        );
    }

    [Fact]
    public void Assets_take_what_they_lack_from_the_model_and_those_not_held_are_left_out()
    {
        Portfolio book = Resolve(
            Named
                + "[[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]]}|"
                + Book
                + Call
                + ", maturity: 1, asset: c}, {"
                + Call
                + ", maturity: 1, asset: B}]}"
        )
            .Spec.ToPortfolio();
        Assert.Equal([new Underlying(50, 0.08, 0, 0.01), new Underlying(100, 0.08, 0.2)], book.Assets);
        Assert.Equal((0.3, 1, 0), (book.Correlation[0, 1], book.Positions[0].Asset, book.Positions[1].Asset));
    }

    [Fact]
    public void A_study_runs_a_procedure_only_up_to_its_own_budget() =>
        Assert.Equal(
            ["1000 0", "5000 0", "1000 1000", "1000 1", "5000 1"],
            Resolve(
                "study: {budgets: [1000, 5000], sweep: [{field: procedure, values: [exact, {likelihood_ratio: {budget: 2000}}, krr]}]}"
            )
                .Cells.Select(cell => Allocation.Of(cell.Resolved.Spec))
                .Select(each => $"{each.Measured} {each.Inner}")
        );

    private static ResolvedSpec Resolve(string lines)
    {
        Assert.Empty(Read(lines).Faults);
        return new ResolvedSpec(Read(lines).Spec);
    }

    private static SpecDocument Read(string lines) =>
        new(
            string.Join(
                '\n',
                lines
                    .Split('|')
                    .Concat([Gbm + "}}", Book + Call + ", maturity: 1}]}"])
                    .DistinctBy(line => line.Split(':')[0])
                    .Where(line => !line.EndsWith(':'))
            )
        );
}
