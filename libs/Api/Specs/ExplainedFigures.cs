using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>A figure whose change can be explained.</summary>
/// <param name="Key">What a spec or a flag calls it.</param>
/// <param name="Measure">Null for the liability and the reserve.</param>
public sealed record ExplainedFigure(string Key, string Label, double Value, MeasureSpec? Measure = null);

public static class ExplainedFigures
{
    public const string Liability = "liability";
    public const string Reserve = "reserve";

    /// <summary>Those of a run, with the one that matters most first. A run of another subject than annuities has none.</summary>
    public static IEnumerable<ExplainedFigure> Of(Run run)
    {
        if (run is not { State: RunState.Succeeded, Spec: { Annuity: not null, Study: null } })
        {
            yield break;
        }

        if (run.Reserve is { } reserve)
        {
            yield return new ExplainedFigure(Reserve, "stochastic reserve", reserve.StochasticReserve);
        }

        foreach (var (measure, result) in run.Spec.Measures.Zip(run.Measures))
        {
            string key = $"{result.Kind}:{measure.Level() ?? measure.Threshold()}".TrimEnd(':');
            yield return new ExplainedFigure(key, result.Label(), result.Value, measure);
        }

        if (run.Valuation is { } valuation)
        {
            yield return new ExplainedFigure(Liability, Liability, valuation.Value);
        }
    }

    /// <summary>Those of the first run that the second has too.</summary>
    public static ExplainedFigure[] Shared(Run first, Run second) =>
        [.. Of(first).IntersectBy(Of(second).Select(figure => figure.Key), figure => figure.Key)];

    /// <summary>Checks all that can be checked of a request for an explanation without its runs.</summary>
    internal static void Check(RunSpec spec, Findings findings)
    {
        findings.Only(
            "",
            spec,
            ["name", "seed", "explain"],
            "cannot be used with explain, which takes its settings from the two runs"
        );
        findings.Required("explain.from", spec.Explain.HasFrom);
        findings.Required("explain.to", spec.Explain.HasTo);
    }
}
