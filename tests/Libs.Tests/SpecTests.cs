using Google.Protobuf;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;

namespace Nestor.Libs.Tests;

public class SpecTests
{
    private const string Valid = """
        market:
          per: month
          rate: 0.002
          gbm: {mean_log_return: 0.005, volatility: 0.045}
        annuity:
          rider: gmwb
          period: month
          term: 120
          premium: 1000
          withdrawal_rate: 0.004
          lapse: {model: dynamic, base: [{from: 0, rate: 0.004}]}
        scenarios: {count: 1000}
        procedure: {standard: {inner: 10}}
        measures: [{cvar: 0.95}, {mean: {}}]
        """;

    private const string Gbm = "gbm: {mean_log_return: 0.005, volatility: 0.045}";
    private const string Regimes =
        "regime_switching: {regimes: [{drift: 0, volatility: 0.03, leave: 0.1}, {drift: 0, volatility: "
        + "0.08, leave: 0.2}]}";

    [Theory]
    [InlineData("premium", "premum", 9, "annuity.premum", "did you mean premium?")]
    [InlineData("volatility", "vol", 4, "market.gbm.vol", "did you mean volatility?")]
    [InlineData("gbm", "gmb", 4, "market.gmb", "did you mean gbm?")]
    [InlineData("cvar", "CTE", 14, "measures[0].CTE", "did you mean cvar?")]
    [InlineData("term: 120", "term: 120\n  term: 240", 9, "annuity.term", "already given on line 8")]
    [InlineData("0.002", ".nan", 3, "market.rate", "finite number")]
    [InlineData("0.002", "NaN", 3, "market.rate", "finite number")]
    [InlineData("0.002", "1e999", 3, "market.rate", "finite number")]
    [InlineData("0.002", "0,002", 3, "market.rate", "decimals with a point")]
    [InlineData("premium: 1000", "premium: 10,00", 9, "annuity.premium", "decimals with a point")]
    [InlineData("premium: 1000", "premium: 1.000,5", 9, "annuity.premium", "decimals with a point")]
    [InlineData("count: 1000", "count: 1,000", 12, "scenarios.000", "a comma splits a number")]
    [InlineData("0.002", "", 3, "market.rate", "an empty value")]
    [InlineData("0.002", "0.3", 3, "market.rate", "times the term")]
    [InlineData("0.95", "95", 14, "measures[0].cvar", "for 95% write 0.95")]
    [InlineData("0.95", "1", 14, "measures[0].cvar", "below 1")]
    [InlineData("0.045", "-0.045", 4, "market.gbm.volatility", "from 0 to 1")]
    [InlineData("rate: 0.004}", "rate: 1.5}", 11, "annuity.lapse.base[0].rate", "from 0 to 1")]
    [InlineData("rate: 0.004}", "rate: 0.004}, {from: 0, rate: 0}", 11, "annuity.lapse.base[1].from", "later")]
    [InlineData("term: 120", "term: 1201", 8, "annuity.term", "1,200")]
    [InlineData("term: 120", "term: 12.5", 8, "annuity.term", "whole number")]
    [InlineData("count: 1000", "count: 10000001", 12, "scenarios.count", "10,000,000")]
    [InlineData("count: 1000", "count: 1e20", 12, "scenarios.count", "10,000,000")]
    [InlineData("count: 1000", "count: 1, file: a.csv", 12, "scenarios.file", "together with count")]
    [InlineData("inner: 10", "inner: 100000001", 13, "procedure.standard.inner", "100,000,000")]
    [InlineData("inner: 10", "inner: 3, sampling: antithetic", 13, "procedure.standard.sampling", "even")]
    [InlineData("gmwb", "gmxb", 6, "annuity.rider", "gmmb, gmwb, gmdb, gmab, glwb or gmib")]
    [InlineData("gmwb", "gmmb", 10, "annuity.withdrawal_rate", "is for a gmwb or a glwb, and this is a gmmb")]
    [InlineData("  per: month\n", "", 1, "market.per", "month, quarter or year")]
    [InlineData("[{cvar: 0.95}, {mean: {}}]", "{cvar: 0.95}", 14, "measures", "must be a list")]
    [InlineData("scenarios: {count: 1000}", "valuation: {period: 120}", 12, "valuation.period", "0 to 119")]
    [InlineData("  rate: 0.002", "\trate: 0.002", 3, "", "spaces, not tabs")]
    [InlineData("{count: 1000}", "{count: 1000", null, "", "not valid YAML")]
    [InlineData("scenarios", "---\nscenarios", 12, "", "second document")]
    [InlineData(
        Gbm,
        "regime_switching: {regimes: [{drift: 0, volatility: 0, leave: 1.2}, {drift: 0, volatility: 0, leave: 0}]}",
        4,
        "market.regime_switching.regimes[0].leave",
        "from 0 to 1"
    )]
    public void A_slip_gives_one_fault_with_its_line_and_field(
        string from,
        string to,
        int? line,
        string path,
        string message
    )
    {
        Fault fault = Assert.Single(new SpecDocument(Valid.Replace(from, to)).Faults);
        Assert.Equal((line ?? fault.Line, path), (fault.Line, fault.Path));
        Assert.Contains(message, fault.Message);
    }

    [Fact]
    public void Faults_of_form_and_of_meaning_come_together_in_the_order_of_their_lines() =>
        Assert.Equal(
            [3, 4, 9, 14],
            new SpecDocument(
                Valid.Replace("0.95", "95").Replace("premium", "premum").Replace("0.045", "-1").Replace("0.002", "x")
            ).Faults.Select(f => f.Line)
        );

    [Fact]
    public void Bombs_of_nesting_and_of_aliases_are_refused()
    {
        string laughs =
            "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
            + string.Concat(
                Enumerable
                    .Range(1, 12)
                    .Select(i => $"a{i}: &a{i} [{string.Join(", ", Enumerable.Repeat($"*a{i - 1}", 9))}]\n")
            );
        Assert.Contains("aliases expanded", Assert.Single(new SpecDocument(laughs).Faults).Message);
        Assert.Contains("nested deeper", Assert.Single(new SpecDocument(new string('[', 500_000)).Faults).Message);
        Assert.Contains("anchor", Assert.Single(new SpecDocument("a: &a [*a]").Faults).Message);
        Assert.Contains("empty", Assert.Single(new SpecDocument("# nothing\n").Faults).Message);
    }

    [Theory]
    [InlineData("0.95", "95%")]
    [InlineData("count: 1000", "count: 1_000")]
    [InlineData("count: 1000", "count: 1e3")]
    [InlineData("count: 1000", "count: '1,000'")]
    [InlineData("count: 1000", "count: 1 000")]
    [InlineData("premium: 1000", "premium: 1,000")]
    [InlineData("premium: 1000", "premium: 1,000.00")]
    [InlineData("premium: 1000", "premium: 1'000")]
    [InlineData("premium: 1000", "premium: 1\u202F000")]
    [InlineData("gmwb", "GMWB")]
    [InlineData("gmwb", "RIDER_GMWB")]
    [InlineData("{mean: {}}", "mean")]
    [InlineData("withdrawal_rate", "withdrawalRate")]
    [InlineData("\n", "\r\n")]
    [InlineData("  ", "\u00A0\u00A0")]
    [InlineData("{mean_log_return: 0.005, volatility", "{<<: {mean_log_return: 0.005, volatility: 1}, volatility")]
    public void Other_spellings_mean_the_same(string from, string to) =>
        Assert.Equal(Read(Valid), Read(Valid.Replace(from, to)));

    [Fact]
    public void A_resolved_spec_reads_back_as_itself_in_every_form()
    {
        RunSpec resolved = new ResolvedSpec(
            Read("name: '~'\nseed: 18446744073709551615\n" + Valid.Replace("per: month", "per: year"))
        ).Spec;
        foreach (
            string text in new[]
            {
                MessageWriter.ToJson(resolved),
                MessageWriter.ToJson(resolved).Replace("  ", "\t"),
                MessageWriter.ToYaml(resolved),
                JsonFormatter.Default.Format(resolved),
            }
        )
        {
            Assert.Equal(resolved, new ResolvedSpec(Read(text)).Spec);
        }
    }

    [Fact]
    public void A_yearly_gbm_is_converted_and_yearly_regimes_are_refused()
    {
        MarketSpec market = new ResolvedSpec(
            Read(
                Valid
                    .Replace("per: month", "per: year")
                    .Replace("0.002", "0.024")
                    .Replace("0.005", "0.06")
                    .Replace("0.045", "0.2")
            )
        )
            .Spec
            .Market;
        Assert.Equal(TimeUnit.Month, market.Per);
        Assert.Equal(
            [0.002, 0.005, 0.2 / Math.Sqrt(12)],
            [market.Rate, market.Gbm.MeanLogReturn, market.Gbm.Volatility],
            (a, b) => Math.Abs(a - b) < 1e-15
        );
        Assert.Contains(
            "no single meaning",
            Assert
                .Single(new SpecDocument(Valid.Replace("per: month", "per: year").Replace(Gbm, Regimes)).Faults)
                .Message
        );
    }

    [Fact]
    public void Drift_is_the_mean_log_return_plus_half_the_variance() =>
        Assert.Equal(
            0.005 - (0.045 * 0.045 / 2),
            ((Quant.Markets.Gbm)Read(Valid.Replace("mean_log_return", "drift")).Market.ToMarket()).Returns.MeanLogReturn
        );

    [Theory]
    [InlineData("0.002", "0.03", "market.rate")]
    [InlineData("0.045", "0.16", "market.gbm.volatility")]
    [InlineData("0.005", "0.07", "market.gbm.mean_log_return")]
    [InlineData("withdrawal_rate: 0.004", "withdrawal_rate: 0.05", "annuity.withdrawal_rate")]
    [InlineData("rate: 0.004}", "rate: 0.05}", "annuity.lapse.base[0].rate")]
    [InlineData(
        Gbm,
        "regime_switching: {regimes: [{drift: 0, volatility: 0.12, leave: 0}, {drift: 0, volatility: 0.08, leave: 1}]}",
        "market.regime_switching.regimes[0].volatility"
    )]
    [InlineData("0.95", "0.05", "measures[0].cvar")]
    [InlineData("premium: 1000", "premium: 1000\n  net_fee: 0.001", "annuity.net_fee")]
    public void A_figure_that_looks_yearly_or_mistaken_gets_a_warning(string from, string to, string path)
    {
        Assert.Empty(new ResolvedSpec(Read(Valid.Replace(Gbm, Regimes))).Warnings);
        Assert.StartsWith(path, Assert.Single(new ResolvedSpec(Read(Valid.Replace(from, to))).Warnings));
    }

    [Fact]
    public void What_only_protobuf_can_carry_is_checked_too()
    {
        RunSpec spec = RunSpec.Parser.ParseFrom([.. Read(Valid).ToByteArray(), 0xF8, 0x7F, 1]);
        (spec.Market.Rate, spec.Annuity.Rider, spec.Measures[1].Exceedance) = (double.NaN, (Rider)9, double.NaN);
        Assert.Equal(
            ["", "annuity.rider", "market.rate", "measures[1].exceedance"],
            new ResolvedSpec(spec).Faults.Select(fault => fault.Path)
        );
    }

    [Fact]
    public void A_mangled_spec_is_read_or_refused_and_never_throws()
    {
        const string Marks = "{}[]:,-&*!|>'\"%@#?\n\t 0e.\\\0";
        var random = new Random(1);
        for (int trial = 0; trial < 3000; trial++)
        {
            string text = Valid;
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(text.Length - 3);
                text = text.Remove(at, random.Next(3)).Insert(at, $"{Marks[random.Next(Marks.Length)]}");
            }

            Assert.All(new SpecDocument(text).Faults, fault => Assert.InRange(fault.Line.Value, 1, 20));
        }
    }

    private static RunSpec Read(string text)
    {
        var document = new SpecDocument(text);
        Assert.Empty(document.Faults);
        return document.Spec;
    }
}
