using Nestor.Api.Annuities;
using Nestor.Quant.Contracts;

namespace Nestor.Api.Specs;

/// <summary>Checks a contract's mortality, and fills in its defaults.</summary>
public static class MortalityRules
{
    private const int MostAges = 150;

    /// <summary>Each that is given, with the name of its field.</summary>
    public static IEnumerable<(string Name, LifeTableSpec Table)> Tables(this MortalitySpec? mortality) =>
        new[] { ("table", mortality?.Table), ("male", mortality?.Male), ("female", mortality?.Female) }.Where(each =>
            each.Item2 is not null
        )!;

    /// <summary>Each that the spec's annuity or products give, with its path.</summary>
    public static IEnumerable<(string Path, MortalitySpec Mortality)> Mortalities(this RunSpec spec) =>
        spec.Annuities()
            .Where(each => each.Annuity.Mortality is not null)
            .Select(each => ($"{each.Path}.mortality", each.Annuity.Mortality));

    public static LifeTableSpec? TableFor(this MortalitySpec mortality, Sex sex) =>
        sex switch
        {
            Sex.Male => mortality.Male,
            Sex.Female => mortality.Female,
            _ => null,
        } ?? mortality.Table;

    /// <param name="oneLife">Whether the contract's own age, sex and term are what the table must cover.</param>
    internal static void Resolve(AnnuitySpec annuity, string at, bool oneLife, Findings findings)
    {
        if (annuity.Mortality is not { } mortality)
        {
            return;
        }

        int before = findings.Faults.Count;
        mortality.Multiplier = mortality.HasMultiplier ? mortality.Multiplier : 1;
        findings.Between($"{at}.mortality.multiplier", mortality.Multiplier, 0, 20);
        findings.OneOf($"{at}.mortality", mortality.Tables().Any(), "table", "male", "female");
        foreach (var (name, table) in mortality.Tables())
        {
            Resolve(table, $"{at}.mortality.{name}", findings);
        }

        if (mortality.Improvement is { } improvement)
        {
            ImprovementRules.Resolve(improvement, $"{at}.mortality.improvement", findings);
        }

        if (
            oneLife
            && findings.Check($"{at}.age", annuity.HasAge, "is required with mortality")
            && findings.Faults.Count == before
            && annuity.Age is >= 0 and <= Limits.Age
        )
        {
            CheckLife(annuity, at, findings);
        }
    }

    /// <summary>
    /// That the table covers the contract's own life. A file's is checked once its rates have been listed.
    /// </summary>
    internal static void CheckLife(AnnuitySpec annuity, string at, Findings findings)
    {
        if (annuity.Mortality is not { } mortality)
        {
            return;
        }

        bool lacksScale = mortality.Improvement is { } improvement && improvement.ScaleFor(annuity.Sex) is null;
        LifeTableSpec? own = lacksScale ? null : mortality.TableFor(annuity.Sex);
        findings.Check(
            $"{at}.sex",
            own is not null,
            annuity.Sex == default
                ? "is required, since the mortality differs by it"
                : "has no table in mortality, or no scale in its improvement"
        );
        if (own is null || own.HasFile)
        {
            return;
        }

        LifeTable table = own.ToLifeTable();
        int? gap = table.Gap(annuity.Age, 0, Math.Max(annuity.Term, 1), annuity.Period.PerYear());
        findings.Check($"{at}.age", gap is null, $"the contract reaches age {gap}, which the mortality table lacks");
        if (annuity.HasTerm && table.LacksSelectRates(annuity.Age, yearsElapsed: 0))
        {
            findings.Warnings.Add(
                $"The mortality table has no select rates for {at}.age {annuity.Age}, "
                    + "so its ultimate rates are used from issue."
            );
        }
    }

    private static void Resolve(LifeTableSpec table, string path, Findings findings)
    {
        findings.OneOf(path, table.SourceCase != default, "gompertz_makeham", "file", "rates");
        findings.File(
            path,
            table.HasFile ? table.File : null,
            table.HasSha256 ? table.Sha256 = table.Sha256.ToLowerInvariant() : null
        );
        findings.Without(path, table, table.HasFile ? [] : FileSettings.LifeTable, "applies only with a file");
        if (table.HasRatesPer)
        {
            findings.Between($"{path}.rates_per", table.RatesPer, 1, 1e9);
        }

        ScenarioRules.Settings(table, $"{path}.", findings);
        if (table.GompertzMakeham is { } law)
        {
            findings.Between($"{path}.gompertz_makeham.a", law.A = law.HasA ? law.A : 0.00022, 0, 1);
            findings.Between($"{path}.gompertz_makeham.b", law.B = law.HasB ? law.B : 2.7e-6, 0, 1);
            findings.Between($"{path}.gompertz_makeham.c", law.C = law.HasC ? law.C : 1.124, 1, 2);
        }

        if (table.Rates is { } rates)
        {
            findings.Count($"{path}.rates.first_age", rates.FirstAge, 0, MostAges);
            findings.Check(
                $"{path}.rates.ultimate",
                rates.Ultimate.Count + rates.Select.Count > 0 && AreChances(rates.Ultimate),
                $"must list up to {MostAges} chances from 0 to 1"
            );
            findings.Check(
                $"{path}.rates.select",
                rates.Select.All(row => row.Age is >= 0 and <= MostAges && AreChances(row.Rates))
                    && rates.Select.DistinctBy(row => row.Age).Count() == rates.Select.Count,
                $"must have each age once, with up to {MostAges} chances from 0 to 1"
            );
        }

        static bool AreChances(IList<double> chances) =>
            chances.Count <= MostAges && chances.All(chance => chance is >= 0 and <= 1);
    }
}
