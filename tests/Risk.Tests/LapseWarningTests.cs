using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Contracts;
using Nestor.Quant.Valuation;
using Nestor.Risk.Annuities;

namespace Nestor.Risk.Tests;

public class LapseWarningTests
{
    [Fact]
    public void From_an_empty_fund_the_claims_that_lapse_are_the_gap_between_two_annuities()
    {
        static double Annuity(double persistence) =>
            Enumerable.Range(1, 20).Sum(year => 50 * Math.Pow(persistence * Math.Exp(-0.04), year));
        PricingModel model = Gmwb("static").ToPricingModel();

        EmptyFundLapses found = EmptyFundLapses.Of(model, 10, new PolicyState(0, 1000));

        Assert.Equal(Annuity(0.94), found.Paid, 1e-9);
        Assert.Equal(Annuity(1) - Annuity(0.94), found.Lapsed, 1e-9);
    }

    [Theory]
    [InlineData("static", 0, true)]
    [InlineData("dynamic", 100, true)]
    [InlineData("dynamic, floor: 0", 100, false)]
    [InlineData("dynamic", 2000, false)]
    public void The_warning_comes_only_where_much_of_the_value_lapses(string model, double fund, bool warned)
    {
        var run = new AnnuityRun(Gmwb(model, fund));
        var (pricing, start) = run.ValuedAt(run.OwnBook.Policies[0]);

        Assert.Equal(warned, LapseWarnings.OfContract(pricing, start) is not null);
    }

    private static RunSpec Gmwb(string lapse, double fund = 0) =>
        Specs.Of(
            $"annuity: {{rider: gmwb, period: year, term: 30, premium: 1000, withdrawal_rate: 0.05, lapse: {{model: {lapse}, base: [{{from: 0, rate: 0.06}}]}}}}",
            $"valuation: {{period: 10, fund: {fund}}}"
        );
}
