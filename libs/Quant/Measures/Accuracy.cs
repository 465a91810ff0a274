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

    /// <summary>The share of the worst 1 − α of the scenarios that the estimates also put in their worst 1 − α.</summary>
    public static double TailRecall(double[] estimated, double[] truth, double level)
    {
        int size = Math.Max(truth.Length - LossSample.Rank(level, truth.Length), 1);
        return (double)Worst(truth, size).Intersect(Worst(estimated, size)).Count() / size;
    }

    /// <summary>The places of the largest losses, largest first. Among equals the earlier scenario comes first.</summary>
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
