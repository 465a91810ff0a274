using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a hedge, and fills in the defaults of its strategy.</summary>
internal static class HedgeRules
{
    /// <summary>The measures are resolved already.</summary>
    public static void Resolve(RunSpec spec, Findings findings)
    {
        HedgeSpec hedge = spec.Hedge ??= new HedgeSpec { Strategy = HedgeStrategy.None };
        hedge.Delta = hedge.Delta == DeltaMethod.Unspecified ? DeltaMethod.Total : hedge.Delta;
        findings.Choice("hedge.delta", hedge.Delta);
        CheckCost("hedge.cost", hedge.Cost, findings);
        CheckCost("hedge.bond_cost", hedge.BondCost, findings);
        if (
            !(
                hedge is { HasPolicy: true, Strategy: HedgeStrategy.Unspecified }
                || findings.Choice("hedge.strategy", hedge.Strategy)
            )
        )
        {
            return;
        }

        findings.Only(
            "hedge",
            hedge,
            hedge.Settings(),
            hedge.HasPolicy
                ? "applies only to training, and a stored policy is not trained again"
                : $"is not a setting of strategy: {hedge.Strategy.ShortName()}"
        );
        if (!hedge.HasRule())
        {
            return;
        }

        findings.Check(
            "scenarios",
            spec.Scenarios is not null,
            "is required, since a learned hedge is measured on scenarios"
        );
        ResolveObjective(hedge.Objective ??= new ObjectiveSpec { Cvar = UsualLevel(spec) }, findings);
        ResolveCompression(spec, findings);
        if (hedge.HasHeldOut)
        {
            ResolveHeldOut(spec, findings);
        }

        if (hedge.HasPolicy)
        {
            findings.ModelName("hedge.policy", hedge.Policy);
            findings.Check(
                "hedge.policy",
                hedge.Strategy is not (HedgeStrategy.None or HedgeStrategy.Delta or HedgeStrategy.DeltaRho),
                $"cannot be used with strategy: {hedge.Strategy.ShortName()}; leave the strategy out"
            );
        }
        else
        {
            ResolveLearning(spec, findings);
        }

        if (spec.Book is null)
        {
            EpisodeRules.Resolve(spec, spec.Annuity?.Term ?? 1, findings);
        }
    }

    /// <summary>A book's usual measures start with the reserve's CTE 70, and a hedge is there for the far tail.</summary>
    private static double UsualLevel(RunSpec spec)
    {
        double[] levels =
        [
            .. spec.Measures.Select(QuantMapping.Level).OfType<double>().Where(level => level is > 0 and < 1),
        ];
        if (levels.Length == 0)
        {
            return 0.95;
        }

        return spec.Book is null ? levels[0] : levels.Max();
    }

    private static void ResolveCompression(RunSpec spec, Findings findings)
    {
        const string Path = "hedge.compressed_policies";
        if (spec.Book is not null)
        {
            spec.Hedge.CompressedPolicies = spec.Hedge.CompressedCount();
            findings.Count(Path, spec.Hedge.CompressedPolicies, 1, Limits.CompressedPolicies);
        }
        else
        {
            findings.Check(Path, !spec.Hedge.HasCompressedPolicies, "applies only to a book");
        }
    }

    private static void ResolveLearning(RunSpec spec, Findings findings)
    {
        HedgeSpec hedge = spec.Hedge;
        if (hedge is { Drift: HedgeDrift.Unspecified, Band: null } && spec.HedgesAsBook())
        {
            hedge.Drift = spec.UsualDrift();
        }

        if (hedge.Drift != HedgeDrift.Unspecified && findings.Choice("hedge.drift", hedge.Drift))
        {
            findings.Check(
                "hedge.drift",
                hedge.Band is null,
                "applies only to tuning, and a band that is given in hedge.band is not tuned"
            );
        }

        ResolveWithheld(spec, findings);

        if (hedge.Strategy == HedgeStrategy.Band)
        {
            ResolveBand(hedge, findings);
            return;
        }

        hedge.Leeway = hedge.HasLeeway ? hedge.Leeway : 0.1;
        findings.Between("hedge.leeway", hedge.Leeway, 0, 2);
        AgentRules.Resolve(spec, findings);
    }

    private static void ResolveWithheld(RunSpec spec, Findings findings)
    {
        HedgeSpec hedge = spec.Hedge;
        Feature[] withheld =
        [
            .. hedge
                .Withhold.Where((feature, i) => findings.Choice($"hedge.withhold[{i}]", feature))
                .Distinct()
                .Order(),
        ];
        hedge.Withhold.Clear();
        hedge.Withhold.Add(withheld);
        if (spec.HedgesAsBook())
        {
            findings.Check(
                "hedge.withhold",
                withheld is [],
                $"is for one contract on one index, not for {spec.NoDeltaSurface()}"
            );
        }
        else if (hedge.Strategy == HedgeStrategy.Band)
        {
            findings.Check(
                "hedge.withhold",
                withheld is [] or [Feature.Regime],
                "can only be [regime] for a band, which lies around the delta"
            );
        }
    }

    private static void ResolveHeldOut(RunSpec spec, Findings findings)
    {
        const string Path = "hedge.held_out";
        findings.Fraction(Path, spec.Hedge.HeldOut, 0.01, 0.99);
        findings.Check(
            Path,
            spec.Scenarios is not { HasCount: true },
            "needs scenarios from a file or a set; generated ones are never among the training episodes"
        );
        findings.Check(
            Path,
            spec.Scenarios?.Backtest is null,
            "cannot be used with a backtest, whose windows share their returns"
        );
    }

    private static void ResolveBand(HedgeSpec hedge, Findings findings)
    {
        if (hedge.Band is not { } band)
        {
            return;
        }

        band.Ratio = band.HasRatio ? band.Ratio : 1;
        findings.Between("hedge.band.ratio", band.Ratio, 0, 2);
        if (findings.Required("hedge.band.width", band.HasWidth))
        {
            findings.Between("hedge.band.width", band.Width, 0, 100);
        }
    }

    private static void ResolveObjective(ObjectiveSpec objective, Findings findings)
    {
        bool given = objective.KindCase != ObjectiveSpec.KindOneofCase.None;
        if (!findings.OneOf("hedge.objective", given, "cvar", "mean_variance", "entropic"))
        {
            return;
        }

        if (objective.HasCvar)
        {
            findings.Level("hedge.objective.cvar", objective.Cvar);
            return;
        }

        double aversion = objective.HasEntropic ? objective.Entropic : objective.MeanVariance;
        findings.Between($"hedge.objective.{objective.KindCase.ShortName()}", aversion, 1e-15, 1e6);
    }

    private static void CheckCost(string path, double cost, Findings findings) =>
        findings.Check(
            path,
            cost is >= 0 and <= 1,
            $"must be from 0 to 1, not {cost}; for 5 basis points write 0.0005"
        );
}
