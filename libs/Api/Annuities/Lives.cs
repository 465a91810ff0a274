using Nestor.Api.Specs;
using Nestor.Quant.Contracts;

namespace Nestor.Api.Annuities;

/// <summary>A product's mortality, for a policy of one life or of two.</summary>
public sealed class Lives(AnnuitySpec terms)
{
    /// <summary>A table that ends before this age leaves out much of an income for life.</summary>
    private const int ShortTableAge = 100;

    private readonly int perYear = terms.Period.PerYear();
    private readonly LifeTable?[] tablesBySex = [.. Enum.GetValues<Sex>().Select(sex => TableOf(terms.Mortality, sex))];

    /// <summary>Null where nobody dies, or where there is none for that sex.</summary>
    public LifeTable? TableFor(Sex sex) => tablesBySex[(int)sex];

    /// <summary>The younger life's whole age at issue.</summary>
    public int WholeAge(BookPolicy policy) => Of(policy).Min(life => life.WholeAge);

    /// <summary>The periods from issue until every life has left its table, or has reached an age.</summary>
    public int PeriodsToEnd(BookPolicy policy, int oldest = Limits.Age) =>
        perYear * Of(policy).Max(life => Math.Min(life.Table?.EndAge(life.IssueAge) ?? oldest, oldest) - life.WholeAge);

    /// <summary>The age at which a table ends, if that cuts an income for life short; else null.</summary>
    public int? ShortTableEnd(BookPolicy policy) =>
        Of(policy).Min(life => life.Table?.EndAge(life.IssueAge)) is < ShortTableAge and var end ? end : null;

    /// <summary>Why the tables do not cover a policy's second life; null if they do, or it has none.</summary>
    public string? SecondLifeObstacle(BookPolicy policy)
    {
        if (!policy.HasSecondAge || terms.Mortality is null)
        {
            return null;
        }

        if (TableFor(policy.SecondSex) is not { } table)
        {
            return "mortality differs by sex, and has no table for its second life";
        }

        bool hasGap = table.Gap(policy.SecondAge, policy.Elapsed, policy.Remaining, perYear) is not null;
        return hasGap ? "its second life reaches an age that the mortality table lacks" : null;
    }

    /// <summary>The share that dies in each period from the valuation date. Empty where nobody dies.</summary>
    public double[] Deaths(BookPolicy policy, int periods)
    {
        if (terms.Mortality is not { } mortality)
        {
            return [];
        }

        double[][] each =
        [
            .. Of(policy)
                .Select(life =>
                    life.Table!.Deaths(life.IssueAge, policy.Elapsed, periods, perYear, mortality.Multiplier)
                ),
        ];
        return each is [var first, var second] ? LastSurvivor.Deaths(first, second) : each[0];
    }

    private static LifeTable? TableOf(MortalitySpec? mortality, Sex sex)
    {
        if (mortality?.TableFor(sex)?.ToLifeTable() is not { } table)
        {
            return null;
        }

        if (mortality.Improvement is not { } improvement)
        {
            return table;
        }

        if (improvement.ScaleFor(sex) is not { } scale)
        {
            return null;
        }

        int years = improvement.ValuationYear - improvement.BaseYear;
        return table with { Improvement = new Improvement(scale.FirstAge, [.. scale.Rates], years) };
    }

    private Life[] Of(BookPolicy policy)
    {
        var first = new Life(TableFor(policy.Sex), policy.IssueAge);
        return policy.HasSecondAge ? [first, new Life(TableFor(policy.SecondSex), policy.SecondAge)] : [first];
    }

    private readonly record struct Life(LifeTable? Table, double IssueAge)
    {
        public int WholeAge => Table?.Whole(IssueAge) ?? (int)(IssueAge + 1e-9);
    }
}
