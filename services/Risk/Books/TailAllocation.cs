using Nestor.Api;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Books;

/// <summary>
/// Shares each CVaR out among the policies, as each one's mean loss in the book's tail. The cost of the net trades
/// belongs to no one policy, so it is shared by the size of their holdings there.
/// </summary>
/// <param name="request">The one that gave the book's losses, so that the inner paths are the same.</param>
internal sealed class TailAllocation(LossRequest request)
{
    private IReadOnlyList<ConditionalValueAtRisk> Tails => request.Run.AllocatedTails;

    /// <summary>The scenarios of the widest tail, which holds the others.</summary>
    private double Scenarios => request.Count * Tails.Max(tail => 1 - tail.Level);

    public IEnumerable<Effort> Efforts =>
        [new(request.Book.Sum(term => request.WorkOf(term, Scenarios)), request.Effort.Threads)];

    public double PathSteps => Scenarios * request.PathStepsEach;

    /// <summary>Adds its contributions to each policy's part, and returns what was spent.</summary>
    public async Task<Job[]> AddAsync(RunContext context, LossEstimate estimate, BookPart[] parts)
    {
        Dictionary<int, double>[] weights = [.. Tails.Select(tail => tail.Weights(estimate.Losses))];
        TailJob hedged = await context.RunAsync(new TailJob(request, weights));
        TailJob? unhedged = null;
        if (request.Instruments.Count > 0)
        {
            Dictionary<int, double>[] own = [.. Tails.Select(tail => tail.Weights(estimate.Unhedged))];
            unhedged = await context.RunAsync(new TailJob(request with { Unhedged = true }, own));
        }

        foreach (var (k, tail) in Tails.Index())
        {
            double allHeld = Enumerable.Range(0, parts.Length).Sum(policy => hedged.Held(policy, k));
            double cost = weights[k].Sum(each => each.Value * estimate.TradingCosts[each.Key]);
            foreach (var (policy, part) in parts.Index())
            {
                double shareOfCost = allHeld > 0 ? hedged.Held(policy, k) / allHeld : 0;
                var contribution = new Contribution
                {
                    Level = tail.Level,
                    Value = hedged.Loss(policy, k) + (shareOfCost * cost),
                };
                if (unhedged is not null)
                {
                    contribution.Unhedged = unhedged.Loss(policy, k);
                }

                part.Contributions.Add(contribution);
            }
        }

        return unhedged is null ? [hedged] : [hedged, unhedged];
    }

    /// <summary>
    /// Finds each policy's weighted loss before trading costs, and the size of its weighted holdings, in each tail.
    /// </summary>
    private sealed class TailJob : Job
    {
        private const int Figures = 2;

        private readonly Dictionary<int, double>[] tails;
        private readonly ScenarioCut cut;
        private readonly InOrder<LossAnswer> answers = new();
        private readonly double[] sums;

        /// <param name="tails">The weight of each scenario in each tail.</param>
        public TailJob(LossRequest request, Dictionary<int, double>[] tails)
            : base("contributions")
        {
            int[] scenarios = [.. tails.SelectMany(tail => tail.Keys).Distinct().Order()];
            this.tails = tails;
            cut = new ScenarioCut(request with { Scenarios = scenarios, NoiseOfOnePath = false }, nets: false);
            sums = new double[request.Book.Count * tails.Length * Figures];
            Name =
                $"{Stage}-{Ids.Of($"{request.Estimates} {request.Instruments.Count} {string.Join(',', scenarios)}")}";
        }

        public override string Name { get; }

        public override long Shards => cut.Shards;

        public override double Work => cut.Work;

        public double Loss(int policy, int tail) => sums[((policy * tails.Length) + tail) * Figures];

        public double Held(int policy, int tail) => sums[(((policy * tails.Length) + tail) * Figures) + 1];

        public override Shard Describe(long index)
        {
            Shard shard = cut.Describe(index);
            foreach (Dictionary<int, double> tail in tails)
            {
                shard.Losses.TailWeights.Add(shard.Losses.Scenarios.Indices.Select(i => tail.GetValueOrDefault(i)));
            }

            return shard;
        }

        protected override void Merge(ShardAnswer answer)
        {
            foreach (var (index, due) in answers.Release(answer.Index, answer.Losses))
            {
                int first = cut.Policies(index).First * tails.Length * Figures;
                for (int i = 0; i < due.ByPolicy.Count; i++)
                {
                    sums[first + i] += due.ByPolicy[i];
                }
            }
        }
    }
}
