using Nestor.Risk.Books;

namespace Nestor.Risk.Tests;

public class PolicyRulesTests
{
    private const string Gmab = "rider: gmab, period: month, renewal: 60";
    private const string Glwb =
        "rider: glwb, period: year, age: 60, withdrawal_rate: 0.05, mortality: {table: gompertz_makeham}";
    private const string Gmmb = "rider: gmmb, period: month, term: 120";

    [Theory]
    [InlineData(Gmab)]
    [InlineData(Gmmb)]
    [InlineData($"{Gmmb}, ratchet: true, ratchet_dates: anniversaries")]
    public void A_whole_term_is_kept_wherever_the_valuation_date_falls_in_it(string product)
    {
        double[] elapsed = [.. Enumerable.Range(1, 2399).Select(twentieths => twentieths / 20.0)];

        PolicyRules rules = Specs.Policies(
            product,
            $"fund,guarantee,elapsed,remaining\n{string.Concat(elapsed.Select(time => $"1,1,{time:0.00},{120 - time:0.00}\n"))}"
        );

        Assert.Equal(elapsed.Length, rules.Policies.Count);
        Assert.All(rules.Policies, policy => Assert.Equal(120, policy.Elapsed + policy.Remaining));
        Assert.All(rules.Policies.Zip(elapsed), each =>
            Assert.InRange(each.First.Elapsed - each.Second, -0.999, 0.999)
        );
    }

    [Theory]
    [InlineData(Gmab, "elapsed,remaining,term", "61,60,120", 61, 59)]
    [InlineData(Gmab, "elapsed,remaining", "60.35,60", 61, 59)]
    [InlineData(Gmab, "elapsed,remaining", "30,70", 30, 70)]
    [InlineData(Gmmb, "elapsed,remaining", "60.3,60.3", 60, 60)]
    [InlineData("rider: gmmb, period: year", "elapsed,term", "9.8,10", 9, 1)]
    public void Times_become_whole_periods(string product, string header, string row, int elapsed, int remaining)
    {
        BookPolicy policy = Assert.Single(Specs.Policies(product, $"fund,guarantee,{header}\n1,1,{row}\n").Policies);

        Assert.Equal((elapsed, remaining), (policy.Elapsed, policy.Remaining));
    }

    [Theory]
    [InlineData(Gmmb, "fund,guarantee,elapsed,premium\n0,100,0,90", 90, "its premium is taken as the fund")]
    [InlineData(Gmmb, "fund,guarantee,elapsed,premium\n0,100,12,90", 0, "the fund is 0")]
    [InlineData(Gmmb, "fund,guarantee\n50,0", 50, "the guarantee is 0")]
    [InlineData(Gmab, "fund,guarantee,elapsed,remaining\n50,50,61,60", 50, "matures one period after a renewal")]
    [InlineData(
        "rider: gmmb, period: year, term: 10",
        "fund,guarantee,gross_fee\n50,50,0.25",
        50,
        "a rate is very high"
    )]
    [InlineData(
        "rider: gmwb, period: year, term: 10, withdrawal_rate: 0.05",
        "fund,guarantee,roll_up\n50,50,0.05",
        50,
        "goes on during withdrawals"
    )]
    [InlineData(
        "rider: gmdb, period: year, term: 1, mortality: {table: {rates: {first_age: 60, ultimate: [0.01, 0.02], select: [{age: 60, rates: [0.005]}]}}}",
        "fund,guarantee,age\n50,50,61",
        50,
        "no select rates"
    )]
    [InlineData(Glwb, "fund,guarantee,second_issue_age\n50,50,6", 50, "under 18")]
    [InlineData(Glwb, "fund,guarantee,first_withdrawal_age\n50,50,0", 50, "withdrawing since issue")]
    public void A_doubtful_row_is_modelled_and_named(string product, string table, double fund, string doubt)
    {
        PolicyRules rules = Specs.Policies(product, table);

        Assert.Equal(fund, Assert.Single(rules.Policies).Fund);
        Assert.Matches($"^line 2: .*{doubt}", Assert.Single(rules.Warnings));
    }

    [Fact]
    public void A_second_age_of_0_is_no_second_life()
    {
        PolicyRules rules = Specs.Policies(Glwb, "fund,guarantee,second_issue_age\n50,50,0\n50,50,58");

        Assert.Equal([false, true], rules.Policies.Select(policy => policy.HasSecondAge));
        Assert.Equal([60, 62], rules.Policies.Select(policy => policy.Remaining));
    }

    [Fact]
    public void A_GMWB_whose_fund_has_run_out_raises_no_doubt() =>
        Assert.Empty(
            Specs
                .Policies(
                    "rider: gmwb, period: year, term: 30, withdrawal_rate: 0.05",
                    "fund,guarantee,elapsed,premium\n0,100,20,100"
                )
                .Warnings
        );
}
