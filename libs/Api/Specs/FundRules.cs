using Google.Protobuf.Collections;
using Nestor.Api.Annuities;
using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a spec's funds, and the allocations to them.</summary>
internal static class FundRules
{
    /// <summary>Shares such as three of 0.3333 are scaled to sum to 1.</summary>
    private const double Rounding = 2e-4;

    /// <summary>The market's indices have sound names.</summary>
    public static void Resolve(RunSpec spec, Findings findings)
    {
        string[] indices = spec.Market.IndexNames();
        findings.Check(
            "funds",
            indices.Length == 1 || spec.Funds.Count > 0,
            $"is required with several indices: a list such as [{{name: a, mix: {{{indices[0]}: 1}}}}]"
        );
        string[] names = [.. spec.Funds.Select(fund => fund.Name)];
        if (!findings.AtMost("funds", names.Length, Limits.Funds) || !findings.Names("funds", names))
        {
            return;
        }

        foreach (var (i, fund) in spec.Funds.Index())
        {
            string path = $"funds[{i}]";
            if (findings.Check($"{path}.mix", fund.Mix.Count > 0, $"is required, such as {{{indices[0]}: 1}}"))
            {
                CheckShares($"{path}.mix", fund.Mix, indices, "index", findings);
            }

            findings.Rate($"{path}.fee", fund.Fee, spec.Annuity?.Period ?? default, most: 0.5, usualYearly: 0.035);
            findings.Check($"{path}.column", !fund.HasColumn || spec.Book is not null, "applies only to a book's file");
            ScenarioRules.Settings(new FundSpec { Column = fund.Column }, $"{path}.", findings);
        }

        WarnOfSharedColumns(spec, findings);
        foreach (var (path, annuity) in spec.Annuities().Where(each => each.Annuity.Allocation.Count > 0))
        {
            if (findings.Check($"{path}.allocation", names.Length > 0, "applies only with funds"))
            {
                CheckShares($"{path}.allocation", annuity.Allocation, names, "fund", findings);
            }
        }

        if (spec is { Book: null, Annuity.Allocation.Count: 0, Funds.Count: > 1 })
        {
            findings.Check(
                "annuity.allocation",
                false,
                $"is required with several funds, such as {{{names[0]}: 0.6, {names[1]}: 0.4}}"
            );
        }
    }

    private static void WarnOfSharedColumns(RunSpec spec, Findings findings)
    {
        var byColumn = spec.Funds.GroupBy(
            fund => fund.HasColumn ? fund.Column : fund.Name,
            StringComparer.OrdinalIgnoreCase
        );
        foreach (var funds in byColumn.Where(sharing => sharing.Count() > 1))
        {
            findings.Warnings.Add(
                $"The funds {string.Join(" and ", funds.Select(fund => fund.Name))} have the same column, "
                    + $"'{Wording.Clip(funds.Key)}', so its amount is counted once. Give each fund its own."
            );
        }
    }

    private static void CheckShares(
        string path,
        MapField<string, double> shares,
        string[] known,
        string noun,
        Findings findings
    )
    {
        bool areSound = shares.All(share =>
            findings.Known(path, share.Key, known, noun) && findings.Fraction($"{path}.{share.Key}", share.Value)
        );
        double sum = shares.Values.Sum();
        findings.Check(path, !areSound || Math.Abs(sum - 1) <= Rounding, $"must sum to 1, not {sum:0.######}");
    }
}
