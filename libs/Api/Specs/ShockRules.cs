using Nestor.Api.Annuities;
using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Checks a spec's shocks, and the spec that each of them makes.</summary>
internal static class ShockRules
{
    private const double LeastReturn = -0.99;
    private const double MostReturn = 4;
    private const double MostShift = 0.1;
    private const double MostMultiplier = 20;

    /// <summary>The rest of the spec is resolved already.</summary>
    public static void Resolve(RunSpec spec, Findings findings)
    {
        if (spec.Shocks is not { } shocks || findings.Faults.Count > 0 || !IsOfSoundSize(spec, findings))
        {
            return;
        }

        foreach (var (i, shock) in shocks.List.Index())
        {
            CheckListed(shock, $"shocks.list[{i}]", spec, findings);
        }

        if (shocks.Grid is { } grid)
        {
            CheckGrid(grid, spec, findings);
        }

        if (findings.Faults.Count == 0)
        {
            CheckOutcomes(spec, findings);
        }
    }

    private static bool IsOfSoundSize(RunSpec spec, Findings findings)
    {
        ShocksSpec shocks = spec.Shocks;
        ShockAxis[] axes = shocks.Grid?.Axes() ?? [];
        double inGrid = axes.Length == 0 ? 0 : axes.Aggregate(1.0, (product, axis) => product * axis.Values.Count);
        double count = shocks.List.Count + inGrid;
        int greeks = spec.Greeks is { } asked
            ? (spec.Market.IndexNames().Length * (asked.Vega ? 2 : 1)) + asked.KeyRates.Count
            : 0;
        return findings.OneOf(
                "shocks.grid",
                shocks.Grid is null || inGrid > 0,
                "index",
                "rate",
                "volatility",
                "lapse",
                "mortality"
            )
            && findings.OneOf("shocks", count > 0, "list", "grid")
            && findings.Check(
                "shocks",
                count <= Limits.Shocks,
                $"has {count:N0}, more than the limit of {Limits.Shocks}"
            )
            && findings.Check(
                "shocks",
                count * greeks <= Limits.ShockedGreeks,
                $"times the Greeks may be at most {Limits.ShockedGreeks:N0}"
            );
    }

    private static void CheckListed(ShockSpec shock, string at, RunSpec spec, Findings findings)
    {
        findings.Check(
            $"{at}.name",
            !shock.HasName || (shock.Name.Length is > 0 and <= 60 && !shock.Name.Any(char.IsControl)),
            "must have 1 to 60 characters, in one line"
        );
        findings.Check(
            $"{at}.name",
            !shock.HasName || ReferenceEquals(shock, spec.Shocks.List.First(each => each.Name == shock.Name)),
            "is already used by an earlier shock"
        );

        // Equality would not tell a field of 0 from one that is left out.
        var changes = new ShockSpec(shock);
        changes.ClearName();
        findings.Check(at, changes.CalculateSize() > 0, "needs a change, such as index: -0.2");
        foreach (var (field, value) in MessageWriter.DeclaredFields(shock))
        {
            if (value is double size)
            {
                CheckSize(field, $"{at}.{field}", size, spec, findings);
            }
        }

        CheckNamed(shock.Indices, "index", $"{at}.indices", spec, findings);
        CheckNamed(shock.Volatilities, "volatility", $"{at}.volatilities", spec, findings);
        findings.Check(
            $"{at}.curve",
            shock.Curve.Count == 0 || spec.Market.Curve is not null,
            "needs market.curve; for a flat rate, use rate"
        );
        foreach (var (i, point) in shock.Curve.Take(Limits.CurvePoints).Index())
        {
            string path = $"{at}.curve[{i}]";
            double before = i == 0 ? 0 : shock.Curve[i - 1].Years;
            findings.Check($"{path}.years", point.Years > before, $"must be above {before}");
            if (findings.Required($"{path}.rate", point.HasRate))
            {
                CheckSize("rate", $"{path}.rate", point.Rate, spec, findings);
            }
        }
    }

    private static void CheckGrid(ShockGridSpec grid, RunSpec spec, Findings findings)
    {
        foreach (ShockAxis axis in grid.Axes())
        {
            string path = $"shocks.grid.{axis.Field}";
            foreach (var (i, value) in axis.Values.Index())
            {
                CheckSize(axis.Field, $"{path}[{i}]", value, spec, findings);
            }

            findings.Check(path, axis.Values.DistinctBy(axis.Show).Count() == axis.Values.Count, "has a value twice");
        }

        foreach (var (i, name) in grid.Of.Take(Limits.Indices + 1).Index())
        {
            findings.Known($"shocks.grid.of[{i}]", name, spec.Market.IndexNames(), "index");
        }
    }

    private static void CheckNamed(
        IDictionary<string, double> sizes,
        string field,
        string at,
        RunSpec spec,
        Findings findings
    )
    {
        foreach (var (name, size) in sizes.Take(Limits.Indices + 1))
        {
            if (findings.Known(at, name, spec.Market.IndexNames(), "index"))
            {
                CheckSize(field, $"{at}.{name}", size, spec, findings);
            }
        }
    }

    private static void CheckSize(string field, string path, double size, RunSpec spec, Findings findings)
    {
        var (least, most, example) = field switch
        {
            "index" => (LeastReturn, MostReturn, "a fall of 20% is -0.2"),
            "volatility" => (-1, 1, "5 points are 0.05"),
            "rate" or "rate_volatility" => (-MostShift, MostShift, "100 basis points are 0.01"),
            _ => (0, MostMultiplier, "a tenth less is 0.9"),
        };
        findings.Check(path, size >= least && size <= most, $"must be from {least} to {most}, not {size}; {example}");

        string? lacking = field switch
        {
            "rate_volatility" when spec.Market.HullWhite is null => "hull_white",
            "lapse" when spec.Annuities().All(each => each.Annuity.Lapse is null or { Model: LapseModel.None }) =>
                "lapses",
            "mortality" when spec.Annuities().All(each => each.Annuity.Mortality is null) => "mortality",
            _ => null,
        };
        string warning = $"A shock's {field} changes nothing, since the spec has no {lacking}.";
        if (lacking is not null && !findings.Warnings.Contains(warning))
        {
            findings.Warnings.Add(warning);
        }
    }

    /// <summary>Names the first shock that leaves a spec which cannot be run.</summary>
    private static void CheckOutcomes(RunSpec spec, Findings findings)
    {
        foreach (var (i, shock) in spec.Shocks.All().Index())
        {
            if (new ResolvedSpec(shock.Apply(spec)).Faults is [var fault, ..])
            {
                string path = i < spec.Shocks.List.Count ? $"shocks.list[{i}]" : "shocks.grid";
                findings.Check(path, false, $"after '{Wording.Clip(shock.Name)}', {fault.Path} {fault.Message}");
                return;
            }
        }
    }
}
