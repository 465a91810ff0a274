using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Quant.Retirement;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Retirement;

/// <summary>
/// Finds the most wanted plan that keeps a probability. A network narrows the mixes to a few, simulation picks among
/// those and along the goal, and fresh scenarios confirm the pick, so that neither the network's error nor the luck of
/// a choice reaches the answer.
/// </summary>
internal sealed class PlanSearch(RunSpec spec)
{
    /// <summary>Pairs of mixes taken from the network, and the most rungs of spending.</summary>
    private const int Shortlist = 200;
    private const int MostRungs = 1000;

    private readonly PlanSearchSpec search = spec.Retirement.Search;
    private readonly List<Job> jobs = [];
    private long ranked;
    private int simulated;

    public IEnumerable<Job> Jobs => jobs;

    /// <summary>The plans in each of its stages, at most.</summary>
    public int[] Sizes =>
        [.. search.VaryMixes ? [2 * (Shortlist + 1)] : Array.Empty<int>(), Ladder().Length, Ladder().Length, 1];

    /// <summary>How the goal's bounds go outside what a network was trained on; null if they do not.</summary>
    public string? Extrapolation(PlanSpace space)
    {
        Plan[] ladder = Ladder();
        return space.Extrapolation(ladder[0]) ?? space.Extrapolation(ladder[^1]);
    }

    /// <param name="network">There is one if the mixes may vary.</param>
    public async Task<PlanSearchResult> RunAsync(RunContext context, PlanNetwork? network)
    {
        Plan[] ladder = Ladder();
        ladder = search.VaryMixes ? await WithBestMixesAsync(context, network!, ladder) : ladder;
        Estimate[] found = await SimulateAsync(context, "search", ladder, ScenarioSetName.Own);

        // From the first rung that may keep it, each is tried in turn on the fresh scenarios.
        Plan[] candidates = [.. ladder.SkipWhile((_, i) => found[i].High < search.Probability)];
        int kept =
            candidates.Length == 0
                ? -1
                : Array.FindIndex(
                    await SimulateAsync(context, "confirmation", candidates, ScenarioSetName.Confirmation),
                    chance => chance.Low >= search.Probability
                );
        Plan answer =
            kept >= 0 ? candidates[kept] : ladder[found.Index().MaxBy(rung => (rung.Item.Value, rung.Index)).Index];
        AssetsJob confirmed = await context.RunAsync(
            new AssetsJob("confirmation", spec, answer, ScenarioSetName.Confirmation, search.Scenarios)
        );
        jobs.Add(confirmed);
        var result = new PlanSearchResult
        {
            Plan = answer.ToChoices(),
            Confirmed = confirmed.Result(),
            Ranked = ranked,
            Simulated = simulated,
        };
        result.Reached = result.Confirmed.Low >= search.Probability;
        if (network?.Space.Holds(answer) == true)
        {
            result.Predicted = network.Predict(answer)[0];
        }

        return result;
    }

    /// <summary>The spec's plan at each value of the goal, most wanted first.</summary>
    private Plan[] Ladder()
    {
        Plan plan = spec.Retirement.ToPlan();
        if (search.Goal != PlanGoal.HighestSpending)
        {
            return search.RetirementAge is { } ages
                ?
                [
                    .. Enumerable
                        .Range(ages.Low, ages.High - ages.Low + 1)
                        .Select(age => plan with { RetirementAge = age }),
                ]
                : [plan];
        }

        var low = (decimal)search.ExpenseRatio.Low;
        var high = (decimal)search.ExpenseRatio.High;
        decimal step = 0.001m * Math.Max(Math.Ceiling((high - low) / 0.001m / MostRungs), 1);
        return
        [
            .. Enumerable
                .Range(0, (int)Math.Ceiling((high - low) / step) + 1)
                .Select(i => plan with { ExpenseRatio = (double)Math.Max(high - (i * step), low) }),
        ];
    }

    /// <summary>
    /// The best mixes change along the ladder, so it takes those of the first rung at which the network finds the
    /// target kept.
    /// </summary>
    private async Task<Plan[]> WithBestMixesAsync(RunContext context, PlanNetwork network, Plan[] ladder)
    {
        Mix[] working = search.WorkingMix.Allowed();
        Mix[] retired = search.RetiredMix.Allowed();
        int low = 0;
        int high = ladder.Length - 1;
        context.Progress.Stage = "search";
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) =
                Rank(ladder[middle], 1)[0].Probability >= search.Probability ? (low, middle) : (middle + 1, high);
        }

        // The network's error may hide that the rung before keeps it too.
        Plan[] tried =
        [
            .. new[] { Math.Max(low - 1, 0), low }
                .Distinct()
                .SelectMany(rung => Rank(ladder[rung], Shortlist).Select(each => each.Plan).Concat(Own(ladder[rung]))),
        ];
        Estimate[] chances = await SimulateAsync(context, "search", tried, ScenarioSetName.Own);
        var byRung = tried
            .Zip(chances)
            .GroupBy(
                each => (each.First.RetirementAge, each.First.ExpenseRatio),
                (_, same) => same.MaxBy(each => each.Second.Value)
            )
            .ToList();
        Plan best = byRung.FirstOrDefault(each => each.Second.Value >= search.Probability, byRung[^1]).First;
        return [.. ladder.Select(rung => rung with { Working = best.Working, Retired = best.Retired })];

        (Plan Plan, double Probability)[] Rank(Plan rung, int count)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            ranked += working.Length * retired.Length;
            return [.. network.Rank(rung, working, retired, count)];
        }

        // The client's own mixes need not be in tenths, and the answer must be no worse than they are.
        Plan[] Own(Plan rung) =>
            search.WorkingMix.Allows(rung.Working) && search.RetiredMix.Allows(rung.Retired) ? [rung] : [];
    }

    private async Task<Estimate[]> SimulateAsync(RunContext context, string stage, Plan[] plans, ScenarioSetName set)
    {
        PlansJob job = await context.RunAsync(new PlansJob(stage, spec, plans, set, search.Scenarios));
        jobs.Add(job);
        simulated += set == ScenarioSetName.Own ? plans.Length : 0;
        return job.Chances;
    }
}
