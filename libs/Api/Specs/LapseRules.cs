using Nestor.Quant.Contracts;

namespace Nestor.Api.Specs;

/// <summary>Checks a contract's lapses, and fills in their defaults.</summary>
public static class LapseRules
{
    private const int MostColumns = 20;
    private const double HighYearlyRate = 0.35;

    /// <summary>The fields that a model takes beside its name.</summary>
    public static string[] FieldsOf(LapseModel model) =>
        model switch
        {
            LapseModel.Dynamic => ["base", "slope", "trigger", "floor", "cap"],
            LapseModel.Table => ["moneyness", "table"],
            _ => ["base"],
        };

    internal static void Resolve(AnnuitySpec annuity, string at, Findings findings)
    {
        LapseSpec lapse = annuity.Lapse ??= new LapseSpec { Model = LapseModel.None };
        if (findings.Choice($"{at}.lapse.model", lapse.Model))
        {
            ResolveMultiplier(lapse, at, findings);
            bool isTable = lapse.Model == LapseModel.Table;
            findings.Without(
                $"{at}.lapse",
                lapse,
                isTable ? ["base"] : FieldsOf(LapseModel.Table),
                isTable ? "does not apply to model: table" : "applies only to model: table"
            );
            if (isTable)
            {
                CheckTable(lapse, annuity.Period, $"{at}.lapse", findings);
                return;
            }

            findings.Check(
                $"{at}.lapse.base",
                lapse.Model == LapseModel.None || lapse.Base.Count > 0,
                "is required: a list such as [{from: 0, rate: 0.004}]"
            );
        }

        CheckBase(lapse, annuity.Period, at, findings);
    }

    /// <summary>That each row starts at a period after the row before.</summary>
    internal static void CheckStarts(string path, IList<int> starts, Findings findings)
    {
        foreach (var (i, from) in starts.Index())
        {
            if (findings.Count($"{path}[{i}].from", from, 0, Limits.Periods))
            {
                findings.Check(
                    $"{path}[{i}].from",
                    i == 0 || from > starts[i - 1],
                    "must be later than in the row before"
                );
            }
        }
    }

    private static void CheckBase(LapseSpec lapse, TimeUnit period, string at, Findings findings)
    {
        CheckStarts($"{at}.lapse.base", [.. lapse.Base.Select(row => row.From)], findings);
        foreach (var (i, row) in lapse.Base.Index())
        {
            // A spike at the end of the surrender charges is usual, so only the lowest rate raises doubt.
            string path = $"{at}.lapse.base[{i}].rate";
            double usualYearly = lapse.Base.All(other => other.Rate >= row.Rate) ? HighYearlyRate : double.MaxValue;
            if (findings.Required(path, row.HasRate) && findings.Rate(path, row.Rate, period, most: 1, usualYearly))
            {
                findings.Check(path, !(row.Rate * lapse.Cap > 1), $"times {at}.lapse.cap is a probability above 1");
            }
        }

        if (lapse.Model != LapseModel.None && lapse.Base is [{ From: > 0 } first, ..])
        {
            WarnOfLateStart($"{at}.lapse.base", first.From, findings);
        }
    }

    private static void CheckTable(LapseSpec lapse, TimeUnit period, string at, Findings findings)
    {
        bool rises = lapse
            .Moneyness.Zip(lapse.Moneyness.Skip(1), (low, high) => high >= low + 0.001)
            .All(isHigher => isHigher);
        findings.Check(
            $"{at}.moneyness",
            lapse.Moneyness.Count is >= 2 and <= MostColumns
                && rises
                && lapse.Moneyness.All(ratio => ratio is >= 0 and <= 20),
            $"must list 2 to {MostColumns} rising values of guarantee over fund, from 0 to 20, such as [0.8, 1, 1.5]"
        );
        findings.Check(
            $"{at}.table",
            lapse.Table.Count > 0,
            "is required: a list such as [{from: 0, rates: [0.006, 0.004, 0.001]}]"
        );
        CheckStarts($"{at}.table", [.. lapse.Table.Select(row => row.From)], findings);
        foreach (var (i, row) in lapse.Table.Index())
        {
            string path = $"{at}.table[{i}].rates";
            if (
                findings.Check(
                    path,
                    row.Rates.Count == lapse.Moneyness.Count,
                    "must have one for each value of moneyness"
                )
            )
            {
                row.Rates.Take(MostColumns)
                    .Index()
                    .ToList()
                    .ForEach(rate => findings.Fraction($"{path}[{rate.Index}]", rate.Item));
            }
        }

        if (lapse.Table is [{ Rates.Count: > 0 } first, ..])
        {
            findings.WarnOfUnit($"The highest rate in {at}.table[0]", first.Rates.Max(), period, HighYearlyRate);
            if (first.From > 0)
            {
                WarnOfLateStart($"{at}.table", first.From, findings);
            }
        }
    }

    private static void WarnOfLateStart(string path, int from, Findings findings) =>
        findings.Warnings.Add($"{path} starts at period {from}, so nobody lapses before it. Periods count from 0.");

    private static void ResolveMultiplier(LapseSpec lapse, string at, Findings findings)
    {
        if (lapse.Model != LapseModel.Dynamic)
        {
            findings.Check(
                $"{at}.lapse",
                !(lapse.HasSlope || lapse.HasTrigger || lapse.HasFloor || lapse.HasCap),
                "slope, trigger, floor and cap are for model: dynamic"
            );
            return;
        }

        var usual = new DynamicLapse();
        lapse.Slope = lapse.HasSlope ? lapse.Slope : usual.Slope;
        lapse.Trigger = lapse.HasTrigger ? lapse.Trigger : usual.Trigger;
        lapse.Floor = lapse.HasFloor ? lapse.Floor : usual.Floor;
        lapse.Cap = lapse.HasCap ? lapse.Cap : usual.Cap;
        findings.Between($"{at}.lapse.slope", lapse.Slope, 0.001, 100);
        findings.Between($"{at}.lapse.trigger", lapse.Trigger, 0, 10);
        if (findings.Between($"{at}.lapse.cap", lapse.Cap, 0, 100))
        {
            findings.Between($"{at}.lapse.floor", lapse.Floor, 0, lapse.Cap);
        }
    }
}
