using Nestor.Api.Specs;
using static Nestor.Api.Text.Outlines;

namespace Nestor.Api.Text;

/// <summary>A book of options, and how a procedure went about it, in plain words.</summary>
public static class PortfolioOutlines
{
    /// <summary>The spec is resolved.</summary>
    public static string Book(this RunSpec spec) =>
        $"{Count(spec.Options.Positions.Count, "position")} on {Count(spec.Market.AssetCount(), "asset")} under {(spec.Market.Heston is null ? "GBM" : "Heston")}, "
        + (
            spec.Procedure.Exact is null
                ? $"by {(spec.Procedure.SingleStage is null ? spec.Procedure.KindCase.ShortName() : "single_stage on fnn")}"
                : "in closed form"
        )
        + (spec.Procedure.Budgeted() is { HasBudget: true } given ? $" with a budget of {given.Budget:N0}" : "");

    public static string Worth(this PortfolioResult result) =>
        result.HasInitialValueStandardError
            ? $"The book is worth {new Mean { Value = result.InitialValue, StandardError = result.InitialValueStandardError }.Show()} now, by simulation."
            : $"The book is worth {Figures.Round(result.InitialValue, 0)} now.";

    public static string Spending(this PortfolioResult result, ProcedureSpec procedure) =>
        procedure.Exact is not null ? $"{Count(result.Scenarios, "scenario")}, and no inner paths."
        : procedure.Multilevel is not null
            ? $"{result.InnerPaths:N0} inner paths, at {(result.Levels is [var only] ? $"level {only.Level}" : $"levels {result.Levels[0].Level} to {result.Levels[^1].Level}")}."
        : procedure.LikelihoodRatio is not null
            ? $"{Count(result.Scenarios, "scenario")}, which share {result.InnerPaths:N0} inner paths."
        : $"{Count(result.Scenarios, "scenario")} with {Count(result.Inner, "inner path")} each"
            + (
                result.InnerPaths - (result.Scenarios * result.Inner) is > 0 and var pilot
                    ? $", split so by bootstrap from a pilot of {pilot:N0}."
                    : "."
            );

    /// <summary>Null when nothing was.</summary>
    public static string? Tuning(this PortfolioResult result) =>
        result.Tuned.Count == 0
            ? null
            : $"It used {string.Join(", ", result.Tuned.Select(each => $"{each.Name} {(double.IsInteger(each.Value) ? $"{each.Value}" : $"{each.Value:G3}")}"))}.";

    public static (string Name, double Seconds)[] Phases(this PhaseSeconds seconds) =>
        [
            ("simulation", seconds.Simulation),
            ("tuning", seconds.Tuning),
            ("fitting", seconds.Fitting),
            ("prediction", seconds.Prediction),
        ];

    public static string Outline(this StudySlope slope) =>
        $"{slope.Slope:0.00}{(slope.HasLow ? $" ({slope.Low:0.00} to {slope.High:0.00})" : "")}";
}
