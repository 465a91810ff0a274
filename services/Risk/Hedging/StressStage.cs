using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Markets;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Hedging;

/// <summary>Plays a policy and its rivals where the real world is not the model's. They all still believe the model.</summary>
/// <param name="planned">Like the request that will give the losses.</param>
internal sealed class StressStage(LossRequest planned)
{
    public const string NoPremium = "no risk premium";

    /// <summary>For the 95% CVaR, 1,000 in the tail.</summary>
    private const int MostScenarios = 20_000;

    /// <summary>A file may hold only a few, and says nothing of how many to generate.</summary>
    private const int ScenariosForFile = 5000;

    /// <summary>A book has fewer where a stress would take over about a minute of one core, but at least so many.</summary>
    private const int FewestScenarios = 1000;
    private const double MostWork = 2.5e11;

    private static readonly MarketStress[] Stresses =
    [
        MarketStress.NoPremium,
        MarketStress.HigherVolatility,
        MarketStress.LowerVolatility,
    ];

    private readonly int count = CountFor(planned);

    public Effort Effort => new(Stresses.Length * count * planned.WorkEach, count);

    /// <summary>Adds each stress to the result, and returns what was spent.</summary>
    public async Task<Job[]> AddAsync(RunContext context, LossRequest played)
    {
        List<Job> jobs = [];
        foreach (MarketStress market in Stresses)
        {
            string name = market == MarketStress.NoPremium ? NoPremium : $"volatility ×{market.Volatility}";
            var stress = new Stress { Premium = market.Premium, Volatility = market.Volatility };
            LossRequest request = played with
            {
                Source = new ScenarioSource(count, null),
                Strategies = new Strategies(played.Strategies) { Untrained = false, Stress = stress },
            };
            LossJob job = await context.RunAsync(LossJob.For("stress", request));
            StrategyResult[] strategies = [.. StrategyComparison.Of(job, independent: true).Strategies];
            Array.ForEach(strategies, strategy => strategy.Losses = null);
            context.Run.Hedging.Stresses.Add(
                new StressResult
                {
                    Name = name,
                    Scenarios = count,
                    Strategies = { strategies },
                }
            );
            jobs.Add(job);
        }

        return [.. jobs];
    }

    private static int CountFor(LossRequest planned)
    {
        int wanted = planned.Run.Spec.Scenarios.HasCount ? planned.Count : ScenariosForFile;
        int thousands = (int)Math.Clamp(MostWork / planned.WorkEach, FewestScenarios, MostScenarios) / FewestScenarios;
        return Math.Min(wanted, thousands * FewestScenarios);
    }
}
