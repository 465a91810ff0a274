namespace Nestor.Api.Specs;

/// <summary>Checks a contract's mortality improvement.</summary>
public static class ImprovementRules
{
    private const int MostAges = 150;

    /// <summary>Published scales are within a few percent a year. More is a percentage, or a chance of dying.</summary>
    public const double MostRate = 0.1;

    /// <summary>Each that is given, with the name of its field.</summary>
    public static IEnumerable<(string Name, ScaleSpec Scale)> Scales(this ImprovementSpec? improvement) =>
        new (string Name, ScaleSpec? Scale)[]
        {
            ("scale", improvement?.Scale),
            ("male", improvement?.Male),
            ("female", improvement?.Female),
        }.Where(each => each.Scale is not null)!;

    /// <summary>Each that a spec's annuity or products give, with its path.</summary>
    public static IEnumerable<(string Path, ScaleSpec Scale)> Scales(this RunSpec spec) =>
        spec.Mortalities()
            .SelectMany(each =>
                each.Mortality.Improvement.Scales()
                    .Select(named => ($"{each.Path}.improvement.{named.Name}", named.Scale))
            );

    public static ScaleSpec? ScaleFor(this ImprovementSpec improvement, Sex sex) =>
        sex switch
        {
            Sex.Male => improvement.Male,
            Sex.Female => improvement.Female,
            _ => null,
        } ?? improvement.Scale;

    /// <summary>A book's valuation date gives the year, where an improvement leaves it out.</summary>
    internal static void FillValuationYears(RunSpec spec)
    {
        if (ScenarioRules.ParseDate(spec.Book?.AsOf ?? "", end: true) is not { } day)
        {
            return;
        }

        foreach (var (_, mortality) in spec.Mortalities())
        {
            if (mortality.Improvement is { HasValuationYear: false } improvement)
            {
                improvement.ValuationYear = day.Year;
            }
        }
    }

    internal static void Resolve(ImprovementSpec improvement, string path, Findings findings)
    {
        if (
            findings.Check(
                $"{path}.base_year",
                improvement.HasBaseYear,
                "is required: the year that the mortality table is of"
            )
        )
        {
            findings.Count($"{path}.base_year", improvement.BaseYear, 1900, 2200);
        }

        if (
            findings.Check(
                $"{path}.valuation_year",
                improvement.HasValuationYear,
                "is required, unless book.as_of gives it"
            )
        )
        {
            findings.Count($"{path}.valuation_year", improvement.ValuationYear, 1900, 2200);
        }

        findings.OneOf(path, improvement.Scales().Any(), "scale", "male", "female");
        foreach (var (name, scale) in improvement.Scales())
        {
            Resolve(scale, $"{path}.{name}", findings);
        }
    }

    private static void Resolve(ScaleSpec scale, string path, Findings findings)
    {
        findings.OneOf(path, scale.HasFile || scale.Rates.Count > 0, "file", "rates");
        findings.Check($"{path}.file", !scale.HasFile || scale.Rates.Count == 0, "cannot be given together with rates");
        if (scale.HasSha256)
        {
            scale.Sha256 = scale.Sha256.ToLowerInvariant();
        }

        findings.File(path, scale.HasFile ? scale.File : null, scale.HasSha256 ? scale.Sha256 : null);
        findings.Without(
            path,
            scale,
            scale.HasFile ? ["first_age"] : FileSettings.Scale,
            scale.HasFile ? "applies only with rates" : "applies only with a file"
        );
        ScenarioRules.Settings(scale, $"{path}.", findings);
        findings.Count($"{path}.first_age", scale.FirstAge, 0, MostAges);
        findings.Check(
            $"{path}.rates",
            scale.Rates.Count <= MostAges && scale.Rates.All(rate => Math.Abs(rate) <= MostRate),
            $"must list up to {MostAges} yearly rates from -{MostRate} to {MostRate}; for 1% write 0.01"
        );
    }
}
