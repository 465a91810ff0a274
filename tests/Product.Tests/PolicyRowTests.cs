using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;

namespace Nestor.Product.Tests;

/// <summary>
/// Ties the row of an in-force file to a closed form. The exact audit cannot do that, since both engines take the
/// same schedule from the row.
/// </summary>
public class PolicyRowTests(SharedServer shared) : SharedServerTest(shared)
{
    private const double Rate = 0.002;
    private const double Volatility = 0.05;
    private const string Market = "market: {per: month, rate: 0.002, gbm: {drift: 0.005, volatility: 0.05}}";

    private static readonly DateOnly Today = new(2023, 12, 15);

    /// <summary>
    /// The policies were issued five years ago, give or take 45 days, and renew every five of their ten years.
    /// </summary>
    [Theory]
    [InlineData("issue_date,maturity_date")]
    [InlineData("issue_date,maturity_date at month end")]
    [InlineData("issue_date,term")]
    [InlineData("elapsed,remaining")]
    [InlineData("remaining,term")]
    public async Task A_GMAB_near_its_renewal_has_the_guarantees_that_its_dates_give(string layout)
    {
        DateOnly[] issues = [.. Enumerable.Range(-15, 31).Select(days => Today.AddYears(-5).AddDays(3 * days))];
        string Times(DateOnly issue)
        {
            DateOnly maturity = issue.AddYears(10);
            return layout switch
            {
                "issue_date,maturity_date" => $"{issue:O},{maturity:O}",
                "issue_date,maturity_date at month end" =>
                    $"{issue:O},{maturity.AddDays(DateTime.DaysInMonth(maturity.Year, maturity.Month) - maturity.Day):O}",
                "issue_date,term" => $"{issue:O},120",
                "elapsed,remaining" => $"{Months(issue, Today)},{Months(Today, maturity)}",
                _ => $"{Months(Today, maturity)},120",
            };
        }

        double[] values = await ValueAsync("rider: gmab, renewal: 60", layout.Split(' ')[0], issues.Select(Times));

        foreach (var (issue, value) in issues.Zip(values))
        {
            // The time to the next guarantee is within a period of the true one, and never 0.
            bool renewalToCome = issue.AddYears(5) > Today;
            double months = Months(Today, issue.AddYears(renewalToCome ? 5 : 10));
            double Worth(double time) => renewalToCome ? Put(time) + ((1 + Put(time)) * Put(60)) : Put(time);
            Assert.InRange(value, Worth(Math.Max(Math.Floor(months), 1)) - 1e-4, Worth(Math.Ceiling(months)) + 1e-4);
        }
    }

    [Fact]
    public async Task A_GMMB_is_the_put_of_its_nearest_whole_time_left()
    {
        DateOnly[] maturities = [.. Enumerable.Range(0, 40).Select(i => Today.AddDays(1 + (i * i * 2)))];

        double[] values = await ValueAsync(
            "rider: gmmb",
            "issue_date,maturity_date",
            maturities.Select((day, i) => $"{day.AddYears(-10).AddDays(i % 2 * 11):O},{day:O}")
        );

        Assert.Equal(maturities.Select(day => Put(Math.Max(Math.Round(Months(Today, day)), 1))), values, (a, b) =>
            Math.Abs(a - b) < 1e-4
        );
    }

    [Fact]
    public async Task An_unknown_heading_is_named_beside_the_default_that_stands_in_for_it()
    {
        Sandbox.Write("b.csv", "id,fund,guarantee,Vesting Dt\nA,1,1,2026-12-15\n");
        async Task<JsonNode> RunAsync(string settings) =>
            (
                await Sandbox.SucceedAsync(
                    "run",
                    Sandbox.Write(
                        "b.yaml",
                        $"{Market}\nannuity: {{rider: gmmb, period: month, term: 120}}\nbook: {{file: b.csv, as_of: 2023-12-15, {settings}}}"
                    ),
                    "--json"
                )
            ).Json;

        JsonNode mapped = await RunAsync("columns: {maturity_date: Vesting Dt}");

        Assert.Matches("'Vesting Dt' .* the term is the product's", Warnings(await RunAsync("")));
        Assert.Empty(Warnings(await RunAsync("ignore: Vesting Dt")));
        Assert.Empty(Warnings(mapped));
        Assert.Equal(Put(36), Number(mapped, "valuation.value"), 1e-4);
    }

    private static double Months(DateOnly from, DateOnly to) =>
        (12 * (to.Year - from.Year)) + (to.Month - from.Month) + ((to.Day - from.Day) / 31.0);

    /// <summary>Black and Scholes's, on a fund and a strike of 1.</summary>
    private static double Put(double months)
    {
        double spread = Volatility * Math.Sqrt(months);
        double d1 = (Rate * months / spread) + (spread / 2);
        return (Math.Exp(-Rate * months) * Normal.CDF(0, 1, spread - d1)) - Normal.CDF(0, 1, -d1);
    }

    /// <summary>The liability of each row, whose fund and guarantee are 1.</summary>
    private async Task<double[]> ValueAsync(string product, string header, IEnumerable<string> rows)
    {
        Sandbox.Write("b.csv", $"fund,guarantee,{header}\n{string.Concat(rows.Select(row => $"1,1,{row}\n"))}");
        string spec = Sandbox.Write(
            "b.yaml",
            $"{Market}\nannuity: {{period: month, {product}}}\nbook: {{file: b.csv, as_of: {Today:O}}}\nprocedure: exact"
        );
        await Sandbox.SucceedAsync("run", spec, "--table", "values.csv");
        string[][] table = [.. File.ReadAllLines(Sandbox.At("values.csv")).Select(line => line.Split(','))];
        return [.. table.Skip(1).Select(row => double.Parse(row[Array.IndexOf(table[0], "liability")]))];
    }
}
