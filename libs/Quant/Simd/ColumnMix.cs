using System.Numerics;

namespace Nestor.Quant.Simd;

/// <summary>A weighted sum of some series, which lie in one table with a padded column for each date.</summary>
internal readonly struct ColumnMix
{
    /// <summary>Where each series starts in the table, in vectors.</summary>
    private readonly (int Start, double Weight)[] terms;

    /// <param name="weights">One for each series of the table. Those of 0 cost nothing.</param>
    /// <param name="seriesLength">The doubles from the start of one series to that of the next.</param>
    public ColumnMix(IEnumerable<double> weights, int seriesLength)
    {
        int vectors = seriesLength / Vector<double>.Count;
        terms = [.. weights.Index().Where(term => term.Item != 0).Select(term => (term.Index * vectors, term.Item))];
    }

    /// <param name="table">From the first series' column at the date wanted.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Write(ReadOnlySpan<double> table, Span<double> column)
    {
        ReadOnlySpan<Vector<double>> cells = Columns.ReadVectors(table);
        Span<Vector<double>> sums = Columns.Vectors(column);
        int place = 0;
        for (; place + 4 <= sums.Length; place += 4)
        {
            // Four sums stay in registers while the series go by.
            Vector<double> first = Vector<double>.Zero;
            Vector<double> second = Vector<double>.Zero;
            Vector<double> third = Vector<double>.Zero;
            Vector<double> fourth = Vector<double>.Zero;
            foreach (var (start, weight) in terms)
            {
                var factor = new Vector<double>(weight);
                ReadOnlySpan<Vector<double>> four = cells.Slice(start + place, 4);
                Columns.FetchAhead(in four[0]);
                Columns.FetchAhead(in four[2]);
                first = Vector.FusedMultiplyAdd(factor, four[0], first);
                second = Vector.FusedMultiplyAdd(factor, four[1], second);
                third = Vector.FusedMultiplyAdd(factor, four[2], third);
                fourth = Vector.FusedMultiplyAdd(factor, four[3], fourth);
            }

            sums[place] = first;
            sums[place + 1] = second;
            sums[place + 2] = third;
            sums[place + 3] = fourth;
        }

        for (; place < sums.Length; place++)
        {
            Vector<double> sum = Vector<double>.Zero;
            foreach (var (start, weight) in terms)
            {
                sum = Vector.FusedMultiplyAdd(new Vector<double>(weight), cells[start + place], sum);
            }

            sums[place] = sum;
        }
    }
}
