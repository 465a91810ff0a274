namespace Nestor.Quant.Smoothers;

/// <summary>
/// Finds the points nearest to another, in Euclid's distance (Friedman, Bentley and Finkel 1977). Threads may share
/// one.
/// </summary>
internal sealed class KdTree
{
    private const int Leaf = 32;

    private readonly int width;

    /// <summary>
    /// The points' numbers in the tree's order, in which a node is a range and its children are the halves.
    /// </summary>
    private readonly int[] order;
    private readonly float[] points;

    /// <summary>Of the node whose upper half starts at each place.</summary>
    private readonly (int Feature, float At)[] splits;

    public KdTree(float[] rows, int width)
    {
        this.width = width;
        order = [.. Enumerable.Range(0, rows.Length / width)];
        splits = new (int, float)[order.Length];
        Build(rows, 0, order.Length);
        points = [.. order.SelectMany(point => rows[(point * width)..((point + 1) * width)])];
    }

    /// <summary>Fills the span with the numbers of the nearest points, nearest first.</summary>
    /// <param name="except">A point to leave out, or −1.</param>
    public void Nearest(ReadOnlySpan<float> query, int except, Span<int> nearest)
    {
        var found = new Candidates(nearest.Length, except);
        Search(query, 0, order.Length, 0, stackalloc float[width], found);
        found.Trim();
        for (int i = 0; i < nearest.Length; i++)
        {
            nearest[i] = (int)found.Keys[i];
        }
    }

    private void Build(float[] rows, int first, int end)
    {
        if (end - first <= Leaf)
        {
            return;
        }

        float[] Values(int feature) => [.. order[first..end].Select(point => rows[(point * width) + feature])];
        int widest = Enumerable
            .Range(0, width)
            .MaxBy(feature =>
            {
                var all = Values(feature);
                return all.Max() - all.Min();
            });
        int middle = (first + end) / 2;
        float[] keys = Values(widest);
        keys.AsSpan().Sort(order.AsSpan(first..end));
        splits[middle] = (widest, keys[middle - first]);
        Build(rows, first, middle);
        Build(rows, middle, end);
    }

    /// <param name="distance">Squared, from the query to the node's box.</param>
    /// <param name="gaps">Each feature's part of that.</param>
    [MethodImpl(AggressiveOptimization)]
    private void Search(
        ReadOnlySpan<float> query,
        int first,
        int end,
        float distance,
        Span<float> gaps,
        Candidates found
    )
    {
        if (end - first <= Leaf)
        {
            for (int place = first; place < end; place++)
            {
                ReadOnlySpan<float> point = points.AsSpan(place * width, query.Length);
                float square = 0;
                for (int feature = 0; feature < point.Length; feature++)
                {
                    square += (point[feature] - query[feature]) * (point[feature] - query[feature]);
                }

                found.Offer(square, order[place]);
            }

            return;
        }

        int middle = (first + end) / 2;
        var (split, at) = splits[middle];
        float gap = query[split] - at;
        float before = gaps[split];
        Search(query, gap < 0 ? first : middle, gap < 0 ? middle : end, distance, gaps, found);
        if (distance + (gap * gap) - before is var further && further < found.Bound)
        {
            gaps[split] = gap * gap;
            Search(query, gap < 0 ? middle : first, gap < 0 ? end : middle, further, gaps, found);
            gaps[split] = before;
        }
    }

    /// <summary>
    /// A key is a squared distance's bits above a point's number, so that sorting whole numbers sorts by distance.
    /// </summary>
    private sealed class Candidates(int wanted, int except)
    {
        private int count;

        public long[] Keys { get; } = new long[(2 * wanted) + Leaf];

        public float Bound { get; private set; } = float.MaxValue;

        [MethodImpl(AggressiveInlining)]
        public void Offer(float square, int point)
        {
            if (square < Bound && point != except)
            {
                Keys[count++] = ((long)BitConverter.SingleToInt32Bits(square) << 32) | (uint)point;
                if (count == Keys.Length)
                {
                    Trim();
                }
            }
        }

        public void Trim()
        {
            Keys.AsSpan(0, count).Sort();
            count = wanted;
            Bound = BitConverter.Int32BitsToSingle((int)(Keys[wanted - 1] >> 32));
        }
    }
}
