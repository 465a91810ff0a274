using Nestor.Api.Annuities;
using Nestor.Api.Annuities.Riders;

namespace Nestor.Api.Specs;

/// <summary>Checks a spec's Greeks, and what cannot go with its market's factors or its horizon.</summary>
internal static class GreekRules
{
    private const double LongestKeyRate = 100;

    /// <summary>The hedge and any procedure are resolved already.</summary>
    public static void Resolve(RunSpec spec, Findings findings)
    {
        if (spec.Greeks is { } greeks)
        {
            ResolveKeyRates(greeks, spec.Annuity?.Period ?? default, findings);
            findings.Check(
                "greeks.vega",
                !greeks.Vega || spec.Market?.Heston is null,
                "is not defined for a heston market, whose volatility moves; sweep its variances in a study"
            );
        }

        findings.Check(
            "hedge.delta",
            spec.Hedge.Delta != DeltaMethod.FrozenLapse || SuitsFrozenLapse(spec),
            "frozen_lapse is for the thesis's contracts on one index at a flat rate; leave it out"
        );
        findings.Check(
            "hedge.delta",
            spec.Hedge.Delta != DeltaMethod.FrozenLapse || !spec.UsesGreekSurface(),
            "the Greek surface learns the total delta; leave this out, or use the standard procedure"
        );
    }

    private static bool SuitsFrozenLapse(RunSpec spec) =>
        !spec.HasSeveralFactors()
        && spec is { Greeks: null, Market: null or { Indices.Count: 0 } }
        && !spec.Annuities()
            .Any(each =>
                each.Annuity is { RiderFee: > 0 } or { Lapse.Model: LapseModel.Table }
                || RiderRules.Find(each.Annuity.Rider) is { UsesAge: true }
            );

    private static void ResolveKeyRates(GreeksSpec greeks, TimeUnit period, Findings findings)
    {
        if (greeks.KeyRates.Count == 0)
        {
            greeks.KeyRates.Add(MarketFactors.UsualKeyRate);
        }

        if (!findings.AtMost("greeks.key_rates", greeks.KeyRates.Count, Limits.KeyRates))
        {
            return;
        }

        int perYear = period.PerYear();
        for (int i = 0; i < greeks.KeyRates.Count; i++)
        {
            string path = $"greeks.key_rates[{i}]";
            double periods = Math.Round(greeks.KeyRates[i] * perYear);
            bool isWhole = periods >= 1 && Math.Abs((greeks.KeyRates[i] * perYear) - periods) < 1e-3;
            if (
                findings.Between(path, greeks.KeyRates[i], 0, LongestKeyRate)
                && findings.Check(path, isWhole, $"must be a whole number of {period.Noun()}s, given in years")
            )
            {
                greeks.KeyRates[i] = periods / perYear;
                findings.Check(
                    path,
                    i == 0 || greeks.KeyRates[i] > greeks.KeyRates[i - 1],
                    "must be above the one before"
                );
            }
        }
    }
}
