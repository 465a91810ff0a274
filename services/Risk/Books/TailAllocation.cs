using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Books;

/// <summary>
/// Shares each CVaR out among the policies, as each one's mean loss in the book's tail. The cost of the net trades
/// belongs to no one policy, nor does a strategy's departure from the delta hedge, or the error of a model of the
/// book's whole loss. They are shared by the size of the
/// policies' holdings there, or where those are not kept, by the policies' own.
/// </summary>
/// <param name="request">Like the one that will give the book's losses.</param>
internal sealed class TailAllocation(LossRequest request)
{
    private IReadOnlyList<ConditionalValueAtRisk> Tails => request.Run.AllocatedTails;

    /// <summary>The scenarios of the widest tail, which holds the others.</summary>
    private double Scenarios => request.Count * Tails.Max(tail => 1 - tail.Level);

    public IEnumerable<Effort> Efforts =>
        [new(request.Book.Sum(term => request.WorkOf(term, Scenarios)), request.Effort.Threads)];

    public double PathSteps => Scenarios * request.PathStepsEach;

    /// <summary>Returns each policy's contributions by its place in the book, and what was spent.</summary>
    public async Task<(Func<int, IEnumerable<Contribution>> Of, Job[] Jobs)> FindAsync(
        RunContext context,
        LossEstimate estimate
    )
    {
        Dictionary<int, double>[] weights = [.. Tails.Select(tail => tail.Weights(estimate.Losses))];
        LossOrigin origin = estimate.Origin!;
        TailJob hedged = await context.RunAsync(new TailJob(origin.Hedged, weights));
        TailJob? unhedged = null;
        if (request.Instruments.Count > 0)
        {
            Dictionary<int, double>[] own = [.. Tails.Select(tail => tail.Weights(estimate.Unhedged))];
            unhedged = await context.RunAsync(new TailJob(origin.Unhedged with { Unhedged = true }, own));
        }

        double[] ValuesIn(int tail)
        {
            double InTail(double[] amounts) => weights[tail].Sum(each => each.Value * amounts[each.Key]);
            double[] losses = [.. Enumerable.Range(0, request.Book.Count).Select(policy => hedged.Loss(policy, tail))];
            double common = origin.AddsUp ? InTail(estimate.TradingCosts) : InTail(estimate.Losses) - losses.Sum();
            return [.. losses.Zip(Shares(hedged, tail), (loss, share) => loss + (share * common))];
        }

        double[][] values = [.. Tails.Select((_, tail) => ValuesIn(tail))];
        Contribution ContributionOf(int policy, int tail)
        {
            var contribution = new Contribution { Level = Tails[tail].Level, Value = values[tail][policy] };
            if (unhedged is not null)
            {
                contribution.Unhedged = unhedged.Loss(policy, tail);
            }

            return contribution;
        }

        return (
            policy => Tails.Select((_, tail) => ContributionOf(policy, tail)),
            unhedged is null ? [hedged] : [hedged, unhedged]
        );
    }

    /// <summary>Each policy's share of what belongs to none.</summary>
    private double[] Shares(TailJob hedged, int tail)
    {
        double[] held = [.. Enumerable.Range(0, request.Book.Count).Select(policy => hedged.Held(policy, tail))];
        double[] sizes = held.Sum() > 0 ? held : Array.ConvertAll(request.Book.Policies.ToArray(), Book.SizeOf);
        double total = sizes.Sum();
        return Array.ConvertAll(sizes, size => size / total);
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
            string asked = $"{request.Valuer?.Weights} {request.Estimates} {request.Instruments.Count}";
            Name = $"{Stage}-{Ids.Of($"{asked} {string.Join(',', scenarios)}")}";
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
                shard.Losses.TailWeights.Add(cut.Indices(index).Select(i => tail.GetValueOrDefault(i)));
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
