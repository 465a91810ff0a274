using Nestor.Api.Specs;
using static Nestor.Api.Text.Outlines;

namespace Nestor.Api.Text;

/// <summary>A book of options, and how a procedure went about it, in plain words.</summary>
public static class PortfolioOutlines
{
    /// <summary>The spec is resolved.</summary>
    public static string Book(this RunSpec spec)
    {
        string positions = Count(spec.Options.Positions.Count, "position");
        string assets = Count(spec.Market.AssetCount(), "asset");
        string market = spec.Market.Heston is null ? "GBM" : "Heston";
        string method = spec.Procedure switch
        {
            { Exact: not null } => "in closed form",
            { SingleStage: not null } => "by single_stage on fnn",
            _ => $"by {spec.Procedure.KindCase.ShortName()}",
        };
        string budget = spec.Procedure.Budgeted() is { HasBudget: true } given
            ? $" with a budget of {given.Budget:N0}"
            : "";
        return $"{positions} on {assets} under {market}, {method}{budget}";
    }

    public static string Worth(this PortfolioResult result)
    {
        if (!result.HasInitialValueStandardError)
        {
            return $"The book is worth {Figures.Round(result.InitialValue, 0)} now.";
        }

        var value = new Mean { Value = result.InitialValue, StandardError = result.InitialValueStandardError };
        return $"The book is worth {value.Show()} now, by simulation.";
    }

    public static string Spending(this PortfolioResult result, ProcedureSpec procedure) =>
        procedure.Exact is not null ? $"{Count(result.Scenarios, "scenario")}, and no inner paths."
        : procedure.Multilevel is not null ? $"{result.InnerPaths:N0} inner paths, at {Levels(result)}."
        : procedure.LikelihoodRatio is not null
            ? $"{Count(result.Scenarios, "scenario")}, which share {result.InnerPaths:N0} inner paths."
        : $"{Count(result.Scenarios, "scenario")} with {Count(result.Inner, "inner path")} each"
            + (
                result.InnerPaths - (result.Scenarios * result.Inner) is > 0 and var pilot
                    ? $", split so by bootstrap from a pilot of {pilot:N0}."
                    : "."
            );

    /// <summary>Null when nothing was.</summary>
    public static string? Tuning(this PortfolioResult result)
    {
        if (result.Tuned.Count == 0)
        {
            return null;
        }

        IEnumerable<string> settings = result.Tuned.Select(each =>
            double.IsInteger(each.Value) ? $"{each.Name} {each.Value}" : $"{each.Name} {each.Value:G3}"
        );
        return $"It used {string.Join(", ", settings)}.";
    }

    public static (string Name, double Seconds)[] Phases(this PhaseSeconds seconds) =>
        [
            ("simulation", seconds.Simulation),
            ("tuning", seconds.Tuning),
            ("fitting", seconds.Fitting),
            ("prediction", seconds.Prediction),
        ];

    private static string Levels(PortfolioResult result) =>
        result.Levels is [var only]
            ? $"level {only.Level}"
            : $"levels {result.Levels[0].Level} to {result.Levels[^1].Level}";
}
