using Nestor.Api.Specs;

namespace Nestor.Risk.Runs;

/// <summary>The scenarios that a run is on.</summary>
/// <param name="Identity">Equal for runs on the same ones.</param>
internal sealed record RunScenarios(string Identity, UsedScenarios Description)
{
    /// <summary>Null for a study, for another subject than an annuity, or for a valuation alone.</summary>
    public static RunScenarios? Of(RunRecord record)
    {
        if (record.Run.Spec is not { Study: null, Annuity: not null, Scenarios: { } scenarios } spec)
        {
            return null;
        }

        var description = new UsedScenarios
        {
            Source = scenarios.SourceName() ?? $"{spec.Market.ModelName()}, seed {spec.Seed}",
            Count = record.Scenarios?.Count ?? scenarios.Count,
            Periods = record.Scenarios?.Periods ?? record.Run.Book?.Horizon ?? spec.Annuity.Term,
            Period = spec.Annuity.Period,
            RunId = record.Run.Id,
        };
        return new RunScenarios(
            record.Scenarios?.Manifest ?? $"{spec.Seed} {description.Count} {description.Periods} {spec.Market}",
            description
        );
    }
}
