using System.Text;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Books;
using Nestor.Risk.Books;

namespace Nestor.Risk.Tests;

internal static class Specs
{
    /// <summary>The resolved spec of these lines, in a lognormal market.</summary>
    public static RunSpec Of(params string[] lines)
    {
        var document = new SpecDocument(
            string.Join('\n', ["market: {per: year, rate: 0.04, gbm: {drift: 0.07, volatility: 0.16}}", .. lines])
        );
        var resolved = new ResolvedSpec(document.Spec);
        Assert.Empty(resolved.Faults);
        return resolved.Spec;
    }

    /// <summary>The policies of an in-force file, all of one product.</summary>
    public static PolicyRules Policies(string product, string table)
    {
        RunSpec spec = Of($"annuity: {{{product}}}", "book: {file: b.csv}");
        var settings = new InforceSettings(spec.Annuity.Period.Months().Value, 10_000)
        {
            HasLifetimeBenefits = spec.Annuity.Rider == Rider.Glwb,
        };
        return new PolicyRules(
            spec,
            InforceFile.Read(() => new MemoryStream(Encoding.UTF8.GetBytes(table)), "b.csv", settings)
        );
    }
}
