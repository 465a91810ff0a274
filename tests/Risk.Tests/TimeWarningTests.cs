using System.Text;
using Nestor.Files.Books;
using Nestor.Risk.Books;

namespace Nestor.Risk.Tests;

public class TimeWarningTests
{
    private const string Mortal = "mortality: {table: gompertz_makeham}";
    private const string Stepped = "lapse: {model: static, base: [{from: 0, rate: 0.01}, {from: 7, rate: 0.1}]}";

    [Theory]
    [InlineData(Stepped, "remaining", true)]
    [InlineData(Mortal, "remaining,issue_age", true)]
    [InlineData(Mortal, "remaining,age", false)]
    [InlineData(Stepped, "remaining,elapsed", false)]
    [InlineData(Stepped + ", term: 10", "remaining", false)]
    [InlineData("net_fee: 0", "remaining", false)]
    public void A_missing_time_since_issue_gets_a_warning_where_it_matters(string terms, string columns, bool warned) =>
        Assert.Equal(warned, ElapsedWarning(terms, columns, new InforceSettings(12, 10)) is not null);

    [Fact]
    public void Setting_its_column_to_none_answers_that()
    {
        var settings = new InforceSettings(12, 10) { Columns = { [InforceField.Elapsed] = ["none"] } };

        Assert.Null(ElapsedWarning(Stepped, "remaining", settings));
    }

    [Theory]
    [InlineData(60, false)]
    [InlineData(61, true)]
    public void A_maturity_after_age_130_gets_a_warning(int remaining, bool warned)
    {
        PolicyRules rules = Specs.Policies(
            $"rider: gmmb, period: year, {Mortal}",
            $"fund,guarantee,issue_age,elapsed,remaining\n1,1,60,10,{remaining}\n"
        );

        Assert.Equal(warned, rules.Warnings.Any(warning => warning.Contains("matures after age 130")));
    }

    private static string ElapsedWarning(string terms, string columns, InforceSettings settings)
    {
        RunSpec spec = Specs.Of($"annuity: {{rider: gmmb, period: year, {terms}}}", "book: {file: b.csv}");
        string cells = string.Join(',', columns.Split(',').Select(_ => "5"));
        byte[] table = Encoding.UTF8.GetBytes($"fund,guarantee,{columns}\n1,1,{cells}\n");
        InforceFile file = InforceFile.Read(() => new MemoryStream(table), "b.csv", settings);
        return StandingDefaults.ElapsedWarning("b.csv", file, [spec.Annuity]);
    }
}
