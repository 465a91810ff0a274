using Nestor.Api.Text;

namespace Nestor.Risk.Portfolios;

/// <summary>What a study tabulates of a run for options, beside its measures.</summary>
internal static class PortfolioFigures
{
    public static IEnumerable<StudyFigure> Of(PortfolioResult result) =>
        [
            .. result
                .Seconds.Phases()
                .Select(phase => Figure($"{phase.Name}_seconds", $"{phase.Name} time", "seconds", phase.Seconds)),
            Figure(Tables.Seconds, "time in all", "seconds", result.Seconds.Phases().Sum(phase => phase.Seconds)),
            Figure("scenarios", "scenarios", "count", result.Scenarios),
            .. result.HasInner
                ? [Figure("inner", "inner paths each", "count", result.Inner)]
                : Array.Empty<StudyFigure>(),
        ];

    private static StudyFigure Figure(string key, string label, string unit, double value) =>
        new()
        {
            Key = key,
            Label = label,
            Unit = unit,
            Value = new Mean { Value = value },
        };
}
