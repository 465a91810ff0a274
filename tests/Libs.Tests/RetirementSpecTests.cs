using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

public class RetirementSpecTests
{
    private static readonly RunSpec Example = new SpecDocument(
        File.ReadAllText(Repository.At("examples/retirement.yaml"))
    ).Spec;

    [Theory]
    [InlineData("retirement.working_mix.cash", "0.1", "retirement.working_mix: sums to 1.1, and must sum to 1")]
    [InlineData(
        "retirement.retired_mix",
        "{cash: 20, bonds: 80}",
        "retirement.retired_mix: sums to 100, and must sum to 1; for 30% write 0.3"
    )]
    [InlineData(
        "retirement.retired_mix",
        "{cash: -0.5, bonds: 1.5}",
        "retirement.retired_mix.cash: must be from 0 to 1"
    )]
    [InlineData("retirement.tax_rate", "30", "retirement.tax_rate: must be from 0 to 1, not 30; for 30% write 0.3")]
    [InlineData("retirement.expense_ratio", "80", "for 80% write 0.8")]
    [InlineData("retirement.final_age", "30", "retirement.final_age: is 30, and must be after the age of 35")]
    [InlineData("retirement.retirement_age", "30", "retirement.retirement_age: is 30, which is before the age of 35")]
    [InlineData("retirement.retirement_age", "90", "is 90, which is after the final_age of 85")]
    [InlineData("retirement.income", "0", "For someone who has retired")]
    [InlineData("retirement.economy.inflation.mean", "4.8", "for 4.8% write 0.048")]
    [InlineData("retirement.economy.real_rate.mean", "0.02", "reverts to long_rate")]
    [InlineData("retirement.economy.inflation.start", "-0.03", "below the floor of -0.02")]
    [InlineData(
        "retirement.economy.correlations",
        "{real_long: 0.9, real_inflation: 0.9, long_inflation: -0.9}",
        "not positive semi-definite"
    )]
    [InlineData(
        "retirement.metamodel",
        "{model: abc, plans: 100}",
        "retirement.metamodel.plans: cannot be used with a stored model"
    )]
    [InlineData("retirement.metamodel", "{hidden: [100, 100]}", "more than the limit of 1,500")]
    [InlineData(
        "retirement.metamodel",
        "{retirement_age: {low: 70, high: 60}}",
        "has a low of 70, above its high of 60"
    )]
    [InlineData("retirement.search", "{goal: best_mixes, probability: 90}", "for 90% write 0.9")]
    [InlineData(
        "retirement.search",
        "{goal: highest_spending, probability: 0.9, retirement_age: {low: 60}}",
        "retirement_age: does not apply to highest_spending"
    )]
    [InlineData(
        "retirement.search",
        "{goal: best_mixes, probability: 0.9, working_mix: {cash: {low: 0.6}, bonds: {low: 0.6}}}",
        "allows no mix"
    )]
    [InlineData("measures", "[{cvar: 0.95}]", "measures: does not apply to a retirement plan")]
    [InlineData("device", "cpu", "device: does not apply to a retirement plan")]
    [InlineData("audit", "exact", "no exact engine")]
    public void A_fault_names_its_field_and_its_cause_and_comes_alone(string path, string value, string fault) =>
        Assert.Contains(fault, $"{Assert.Single(Resolve(path, value).Faults)}");

    [Fact]
    public void One_parameter_of_the_economy_can_be_set_alone_even_to_zero_and_resolving_again_changes_nothing()
    {
        RunSpec spec = Resolve("retirement.economy.large_stocks.wild.monthly_leave", "0").Spec;
        Assert.Equal(
            new StockRegimeSpec
            {
                MonthlyMean = -0.011,
                MonthlyVolatility = 0.113,
                MonthlyLeave = 0,
            },
            spec.Retirement.Economy.LargeStocks.Wild
        );
        foreach (
            RunSpec resolved in new[]
            {
                spec,
                Resolve(
                    "retirement.search",
                    "{goal: highest_spending, probability: 0.9, working_mix: {cash: {high: 0}}}"
                ).Spec,
            }
        )
        {
            Assert.Equal(resolved, new ResolvedSpec(new SpecDocument(MessageWriter.ToYaml(resolved)).Spec).Spec);
        }
    }

    [Fact]
    public void A_network_covers_the_plan_and_the_search_within_the_clients_life()
    {
        PlanMetamodelSpec network = Resolve(
            "retirement.search",
            "{goal: earliest_retirement, probability: 0.9, vary_mixes: true, retirement_age: {low: 45}}"
        ).Spec.Retirement.Metamodel;
        Assert.Equal(
            (45, 70, 0.7, 0.95),
            (network.RetirementAge.Low, network.RetirementAge.High, network.ExpenseRatio.Low, network.ExpenseRatio.High)
        );
        network = new ResolvedSpec(
            new RunSpec
            {
                Retirement = new(Example.Retirement)
                {
                    Age = 82,
                    RetirementAge = 82,
                    ExpenseRatio = 0.4,
                    Metamodel = new(),
                },
            }
        ).Spec.Retirement.Metamodel;
        Assert.Equal(
            (82, 85, 0.4, 0.95),
            (network.RetirementAge.Low, network.RetirementAge.High, network.ExpenseRatio.Low, network.ExpenseRatio.High)
        );
    }

    [Fact]
    public void A_yearly_figure_for_a_monthly_one_is_doubted() =>
        Assert.Contains(
            "Is it a yearly figure?",
            Assert.Single(Resolve("retirement.economy.large_stocks.calm.monthly_mean", "0.06").Warnings)
        );

    private static ResolvedSpec Resolve(string path, string value) =>
        new(new SpecDocument(new SpecYaml(MessageWriter.ToYaml(Example)).WithYaml(path, value).Text).Spec);
}
