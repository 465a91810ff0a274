using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace Nestor.Product.Tests;

public class FairFeeTests(SharedServer shared) : SharedServerTest(shared)
{
    private const double Rate = 0.04;
    private const double Volatility = 0.2;
    private const int Years = 10;

    /// <summary>The part of the gross fee that the insurer does not earn.</summary>
    private const double OtherFees = 0.005;

    private static readonly string[] Contract =
    [
        $"market: {{per: year, rate: {Rate}, gbm: {{drift: 0.07, volatility: {Volatility}}}}}",
        "hedge:",
        "scenarios:",
        "measures:",
    ];

    [Theory]
    [InlineData("exact")]
    [InlineData("{standard: {inner: 20000, sampling: plain}}")]
    public async Task A_maturity_benefit_s_net_fee_is_that_of_Black_and_Scholes(string procedure)
    {
        double expected = Brent.FindRoot(LiabilityAt, 0, 0.1, accuracy: 1e-12);

        JsonNode run = await ResultAsync([
            .. Contract,
            Annuity(1000),
            $"procedure: {procedure}",
            "solve: {fee: net_fee}",
        ]);

        Assert.Equal(procedure != "exact", Number(run, "solved.standard_error") > 0);
        Assert.Equal(expected, Number(run, "solved.value"), 5e-6 + (4 * Number(run, "solved.standard_error")));
    }

    [Fact]
    public async Task A_product_s_rider_fee_brings_that_product_s_liability_to_0()
    {
        Sandbox.Write("b.csv", "product,fund,guarantee,remaining\nA,1000,900,10\nB,500,800,6\nA,700,700,8\n");
        string[] Lines(double fee) =>
            [
                .. Contract,
                "annuity: {rider: gmmb, period: year, gross_fee: 0.005}",
                $"book: {{file: b.csv, products: [{{name: A, rider_fee: {fee}}}, {{name: B}}]}}",
                "procedure: exact",
            ];

        JsonNode run = await ResultAsync([.. Lines(0), "solve: {fee: rider_fee, product: A}"]);
        JsonNode charged = await ResultAsync(Lines(Number(run, "solved.value")));

        Assert.Equal(0, Number(charged, "book.products.0.liability") / Number(run, "book.products.0.liability"), 1e-4);
        Assert.Equal(Number(run, "book.products.1.liability"), Number(charged, "book.products.1.liability"));
    }

    [Theory]
    [InlineData(2000, "net_fee", "none up to 0.32 a year pays for the guarantee")]
    [InlineData(300, "rider_fee", "the other fee more than pays for the guarantee")]
    public async Task It_says_so_where_no_fee_is_fair(double guarantee, string fee, string cause)
    {
        JsonNode run = await ResultAsync([
            .. Contract,
            Annuity(guarantee),
            "procedure: exact",
            $"solve: {{fee: {fee}}}",
        ]);

        Assert.Null(run["solved"]["value"]);
        Assert.Contains(cause, Warnings(run));
    }

    private static string Annuity(double guarantee) =>
        $"annuity: {{rider: gmmb, period: year, term: {Years}, premium: 1000, guarantee: {guarantee}, "
        + $"gross_fee: {OtherFees + 0.01}, net_fee: 0.01}}";

    /// <summary>For a premium and a guarantee of 1: a put on the fund, less the fee on each year's fund.</summary>
    private static double LiabilityAt(double fee)
    {
        double kept = 1 - OtherFees - fee;
        double fund = Math.Pow(kept, Years);
        double strike = Math.Exp(-Rate * Years);
        double spread = Volatility * Math.Sqrt(Years);
        double upper = (Math.Log(fund / strike) / spread) + (spread / 2);
        double put = (strike * Normal.CDF(0, 1, spread - upper)) - (fund * Normal.CDF(0, 1, -upper));
        return put - Enumerable.Range(1, Years).Sum(year => fee * Math.Pow(kept, year));
    }
}
