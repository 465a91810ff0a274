using Nestor.Quant.Draws;
using Nestor.Quant.Measures;

namespace Nestor.Quant.Metamodels;

/// <summary>
/// The second stage of Li (2025), Algorithm 2: which scenarios to simulate again, down a metamodel's ranking. With no
/// margin given it goes on, round by round, until the metamodel's errors so far make a missed tail scenario unlikely.
/// </summary>
public sealed class TailSearch
{
    /// <summary>
    /// Scenarios drawn from below the first round, which expose a metamodel that is only good at the top.
    /// </summary>
    private const int Probes = 100;

    /// <summary>With fewer errors seen than this, nothing can be said of their tail.</summary>
    private const int LeastDepth = 50;

    private readonly double[] predicted;
    private readonly int[] ranking;
    private readonly Dictionary<int, double> simulated = [];
    private readonly Dictionary<int, double> noises = [];
    private readonly TailRegion tail;
    private readonly double? margin;
    private readonly double tolerance;
    private readonly int[] probes;
    private int depth;

    /// <param name="margin">The share of all scenarios to simulate beyond the tail's size; null to find one.</param>
    /// <param name="tolerance">The chance of missing any tail scenario at which to stop.</param>
    public TailSearch(double[] predicted, TailRegion tail, double? margin, double tolerance, ulong seed)
    {
        this.predicted = predicted;
        this.tail = tail;
        this.margin = margin;
        this.tolerance = tolerance;
        ranking = Accuracy.Ranking(predicted);
        TailSize = Math.Max(tail.SizeAmong(predicted.Length), predicted.Count(loss => loss >= tail.Threshold));
        double wanted = margin is { } given
            ? TailSize + Math.Round(given * predicted.Length)
            : Math.Max(1.1 * TailSize, TailSize + LeastDepth);
        depth = (int)Math.Clamp(wanted, 1, predicted.Length);
        int rest = predicted.Length - depth;
        probes = margin is null
            ? new KeyedRandom(seed, Purpose.TailProbe).Choose(Math.Min(Probes, rest), rest, depth)
            : [];
    }

    /// <summary>By the metamodel's own account.</summary>
    public int TailSize { get; }

    public IReadOnlyCollection<int> Simulated => simulated.Keys;

    /// <summary>The share of all scenarios, beyond the tail's size, down to which the ranking was simulated.</summary>
    public double Margin => (double)Math.Max(depth - TailSize, 0) / predicted.Length;

    /// <summary>How many of the scenarios left out belong to the true tail.</summary>
    public double ExpectedMisses { get; private set; }

    public double MissChance => 1 - Math.Exp(-ExpectedMisses);

    /// <summary>The scenarios of the next round, in rising order; none once the search is over.</summary>
    public int[] Next() =>
        [
            .. ranking
                .Take(depth)
                .Concat(probes.Select(rank => ranking[rank]))
                .Where(scenario => !simulated.ContainsKey(scenario))
                .Distinct()
                .Order(),
        ];

    /// <param name="noise">
    /// For each loss, an estimate of the variance that inner noise adds to it; zeros if there is none.
    /// </param>
    public void Record(IReadOnlyList<int> scenarios, double[] losses, double[] noise)
    {
        foreach (var (scenario, loss, variance) in scenarios.Zip(losses, noise))
        {
            simulated[scenario] = loss;
            noises[scenario] = variance;
        }

        // The errors just above the boundary are the best guide to those just below it.
        int from = Math.Max(Math.Min(depth / 2, depth - LeastDepth), 0);
        var errors = new ErrorTail(
            TrueErrors([.. ranking[from..depth], .. probes.Where(rank => rank >= depth).Select(rank => ranking[rank])])
        );
        double cut = Cut();
        double allowed = -Math.Log(1 - tolerance);
        double misses = 0;
        int enough = depth;
        for (int rank = ranking.Length - 1; rank >= depth; rank--)
        {
            misses += simulated.ContainsKey(ranking[rank]) ? 0 : errors.ChanceOfAtLeast(cut - predicted[ranking[rank]]);
            enough = misses > allowed && enough == depth ? rank + 1 : enough;
        }

        // A probe that is in the tail stands for all the others that are ranked as low.
        int[] below = [.. probes.Where(rank => rank >= depth)];
        int[] caught = [.. below.Where(rank => simulated[ranking[rank]] >= cut)];
        if (caught.Length > 0)
        {
            misses = Math.Max(misses, (double)caught.Length / below.Length * (ranking.Length - simulated.Count));
            enough = Math.Max(enough, caught.Max() + 1);
        }

        ExpectedMisses = misses > 1 ? Displaced(errors, misses) : misses;
        if (margin is null && misses > allowed)
        {
            // The cut rises as the tail fills, so what now seems needed is too much to take at once.
            depth = Math.Min(
                depth + Math.Clamp(enough - depth, Math.Max(depth / 50, 10), Math.Max(depth / 3, 10)),
                predicted.Length
            );
        }
    }

    /// <summary>
    /// Simulated where there is one. A prediction is kept out of the tail, so that only simulated losses are measured.
    /// </summary>
    public double[] Losses()
    {
        double ceiling = Math.BitDecrement(Cut());
        return
        [
            .. predicted.Select(
                (loss, scenario) => simulated.TryGetValue(scenario, out double found) ? found : Math.Min(loss, ceiling)
            ),
        ];
    }

    /// <summary>
    /// What is seen is the metamodel's error plus inner noise. It is shrunk towards the error's own spread, with
    /// caution: to two standard errors above that, by no more than half, and an outlier by no more than noise could
    /// explain.
    /// </summary>
    private double[] TrueErrors(int[] scenarios)
    {
        double[] seen = [.. scenarios.Select(scenario => simulated[scenario] - predicted[scenario])];
        double mean = seen.Average();
        double noise = scenarios.Average(scenario => noises[scenario]);
        double total = seen.Average(error => (error - mean) * (error - mean));
        Moments own = new LossSample([
            .. seen.Zip(scenarios, (error, scenario) => ((error - mean) * (error - mean)) - noises[scenario]),
        ]).MomentsOf(square => square);
        double shrink =
            total > 0 && seen.Length >= LeastDepth
                ? Math.Sqrt(Math.Clamp((own.Mean + (2 * Math.Sqrt(own.Variance / own.Count))) / total, 0.25, 1))
                : 1;
        return [.. seen.Select(error => Math.Max(mean + (shrink * (error - mean)), error - (3 * Math.Sqrt(noise))))];
    }

    /// <summary>
    /// Misses would raise the tail's edge, and so leave room for fewer of them. Under a level alone, this is the number
    /// of simulated scenarios that they can push out: the most at which as many others are expected above the new edge.
    /// </summary>
    private double Displaced(ErrorTail errors, double atMost)
    {
        if (tail.Threshold < double.MaxValue)
        {
            return atMost;
        }

        double[] worst = [.. simulated.Values.OrderDescending().Take(TailSize)];
        double Above(double edge) =>
            ranking
                .Skip(depth)
                .Sum(scenario =>
                    simulated.ContainsKey(scenario) ? 0 : errors.ChanceOfAtLeast(edge - predicted[scenario])
                );
        int low = 1;
        var high = (int)Math.Min(atMost, worst.Length);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = Above(worst[^middle]) >= middle ? (middle, high) : (low, middle - 1);
        }

        return low;
    }

    /// <summary>The least loss that any measure depends on, VaR's own included.</summary>
    private double Cut() =>
        Math.Min(
            tail.Threshold,
            tail.Level is { } level
                ? simulated
                    .Values.OrderDescending()
                    .ElementAt(
                        Math.Min(predicted.Length - LossSample.Rank(level, predicted.Length), simulated.Count - 1)
                    )
                : double.MaxValue
        );

    /// <summary>
    /// The law of a metamodel's error: as seen, and past the few largest an exponential whose scale is uncertain
    /// (Lomax's law).
    /// </summary>
    private sealed class ErrorTail
    {
        private readonly double[] sorted;
        private readonly int largest;
        private readonly double totalExcess;

        public ErrorTail(double[] errors)
        {
            Array.Sort(sorted = errors);
            largest = Math.Min(Math.Clamp(errors.Length / 4, 1, 30), errors.Length - 1);
            totalExcess = sorted[^largest..].Sum(error => error - sorted[^(largest + 1)]) + 1e-300;
        }

        /// <summary>Never below the share seen, since a few outliers do not follow the others' law.</summary>
        public double ChanceOfAtLeast(double gap) =>
            Math.Max(
                1
                    - (
                        (double)(Array.BinarySearch(sorted, Math.BitDecrement(gap)) is var at && at < 0 ? ~at : at)
                        / sorted.Length
                    ),
                gap > sorted[^(largest + 1)]
                    ? (largest + 1.0)
                        / (sorted.Length + 1)
                        * Math.Pow(1 + ((gap - sorted[^(largest + 1)]) / totalExcess), -largest)
                    : 0
            );
    }
}

/// <summary>The losses that some measures depend on: the worst 1 − α, and all that reach a threshold.</summary>
public readonly record struct TailRegion(double? Level, double Threshold = double.MaxValue)
{
    /// <summary>(1 − α)M, rounded up.</summary>
    public int SizeAmong(int scenarios) => Level is { } level ? (int)Math.Ceiling((1 - (decimal)level) * scenarios) : 0;
}
