namespace Nestor.Quant.Measures;

/// <summary>Sets estimated losses against the true ones of the same scenarios.</summary>
public static class Accuracy
{
    [MethodImpl(AggressiveOptimization)]
    public static double MeanSquaredGap(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }

        return sum / a.Length;
    }

    /// <summary>The scenarios in the worst 1 − α, and at least one.</summary>
    public static int TailSize(double level, int count) => Math.Max(count - LossSample.Rank(level, count), 1);

    /// <summary>The share of the worst 1 − α of the scenarios that are among those selected.</summary>
    public static double TailRecall(IEnumerable<int> selected, double[] truth, double level) =>
        (double)Worst(truth, TailSize(level, truth.Length)).Intersect(selected).Count() / TailSize(level, truth.Length);

    /// <summary>
    /// The CVaR of Li's (2025) Algorithm 2 when the selected scenarios' losses are found without error.
    /// </summary>
    public static double TailMean(IEnumerable<int> selected, double[] truth, double level) =>
        selected.Select(place => truth[place]).OrderDescending().Take(TailSize(level, truth.Length)).Average();

    /// <summary>Every place, in the order of <see cref="Worst"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static int[] Ranking(double[] losses)
    {
        int[] places = [.. Enumerable.Range(0, losses.Length)];
        double[] keys = [.. losses.Select(loss => -loss)];
        Array.Sort(keys, places);
        for (int first = 0, end; first < keys.Length; first = end)
        {
            for (end = first + 1; end < keys.Length && keys[end] == keys[first]; )
            {
                end++;
            }

            places.AsSpan(first..end).Sort();
        }

        return places;
    }

    /// <summary>
    /// The places of the largest losses, largest first. Among equals the earlier scenario comes first.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static int[] Worst(double[] losses, int count)
    {
        var kept = new PriorityQueue<int, (double Loss, int Earliness)>();
        double least = double.NegativeInfinity;
        for (int i = 0; i < losses.Length; i++)
        {
            if (kept.Count < count)
            {
                kept.Enqueue(i, (losses[i], -i));
            }
            else if (losses[i] > least)
            {
                kept.EnqueueDequeue(i, (losses[i], -i));
                least = losses[kept.Peek()];
            }
        }

        int[] worst = new int[kept.Count];
        for (int i = worst.Length - 1; i >= 0; i--)
        {
            worst[i] = kept.Dequeue();
        }

        return worst;
    }
}
