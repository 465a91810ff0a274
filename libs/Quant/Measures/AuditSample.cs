using Nestor.Quant.Draws;

namespace Nestor.Quant.Measures;

/// <summary>
/// A random sample of scenarios, stratified by the rank of their estimated loss so that a third of it lies in the tail
/// and a third just below. Repeating each member in proportion to its stratum gives a stand-in for the whole set, to
/// which any statistic applies unweighted.
/// </summary>
public sealed class AuditSample
{
    private const int MostStandIns = 10_000;

    private readonly (int First, int Count, double Share)[] strata;
    private readonly int[] placeOf;
    private readonly int standIns;

    /// <param name="tailShare">1 − α.</param>
    /// <param name="widerShare">That of a wider tail, down to which the second stratum then reaches.</param>
    public AuditSample(double[] estimated, int size, double tailShare, ulong seed, double widerShare = 0)
    {
        int[] ranking = Accuracy.Ranking(estimated);
        int total = estimated.Length;
        int tail = (int)Math.Ceiling((decimal)Math.Clamp(tailShare, 0.001, 0.25) * total);
        int wider = (int)Math.Ceiling((decimal)Math.Min(widerShare, 0.75) * total);
        int[] edges = [0, tail, Math.Min(Math.Max(3 * tail, wider), total), total];
        var random = new KeyedRandom(seed, Purpose.AuditSample);
        List<int> members = [];
        List<(int, int, double)> found = [];
        for (int s = 0; s < 3; s++)
        {
            int population = edges[s + 1] - edges[s];
            int count = size >= total ? population : Math.Min((size - members.Count) / (3 - s), population);
            found.Add((members.Count, count, (double)population / total));
            members.AddRange(random.Choose(count, population, edges[s]).Order().Select(rank => ranking[rank]));
        }

        strata = [.. found];
        standIns = size >= total ? total : Math.Max(Math.Min(total, MostStandIns), 4 * size);
        IsWhole = size >= total;
        Scenarios = [.. members.Order()];
        placeOf = [.. members.Select(scenario => Array.BinarySearch(Scenarios, scenario))];
    }

    /// <summary>In rising order.</summary>
    public int[] Scenarios { get; }

    public bool IsWhole { get; }

    /// <summary>
    /// True losses for stand-ins, in which each repeat of a scenario takes the error of another of about its rank. One
    /// sampled scenario low in the ranking stands for a sixth of the tail, so counting those that reach it would often
    /// find none.
    /// </summary>
    public static double[] Smoothed(int[] scenarios, double[] estimated, double[] truth)
    {
        const int Neighbours = 21;
        int[][] repeats =
        [
            .. Enumerable
                .Range(0, truth.Length)
                .GroupBy(place => scenarios[place], (_, places) => places.ToArray())
                .OrderBy(places => estimated[places[0]]),
        ];
        double[] smoothed = new double[truth.Length];
        int span = Math.Min(Neighbours, repeats.Length);
        foreach (var (rank, places) in repeats.Index())
        {
            int first = Math.Clamp(rank - (span / 2), 0, repeats.Length - span);
            foreach (var (repeat, place) in places.Index())
            {
                int lender = repeats[first + ((rank - first + repeat) % span)][0];
                smoothed[place] = estimated[place] + (truth[lender] - estimated[lender]);
            }
        }

        return smoothed;
    }

    /// <summary>Places in <see cref="Scenarios"/>, each as often as it stands for others.</summary>
    /// <param name="resample">Draws each stratum's members again with replacement, for a bootstrap.</param>
    public int[] StandIns(KeyedRandom? resample = null)
    {
        if (IsWhole && resample is not null)
        {
            // A stratum of one or two would show no spread.
            return [.. Scenarios.Select(_ => resample.Below(Scenarios.Length))];
        }

        List<int> places = new(standIns);
        double share = 0;
        foreach (var (first, count, weight) in strata.Where(stratum => stratum.Count > 0))
        {
            // A resample of n − 1 has the variance of the stratum's mean, where one of n has too little (Rao and Wu 1988).
            int drawn = resample is null ? count : Math.Max(count - 1, 1);
            int[] members = [.. Enumerable.Range(0, drawn).Select(i => placeOf[first + (resample?.Below(count) ?? i)])];
            int size = (int)Math.Round((share += weight) * standIns) - places.Count;
            places.AddRange(Enumerable.Range(0, size).Select(i => members[(int)((i + 0.5) * drawn / size)]));
        }

        return [.. places];
    }
}
