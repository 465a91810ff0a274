using Nestor.Quant.Simd;

namespace Nestor.Quant.Exact;

/// <summary>
/// The funds at which a date's functions are evaluated. A node stands for its cell of the grid, unless a kink lies in
/// it: then each side of the kink is averaged by Gauss's two-point rule.
/// </summary>
internal sealed class Quadrature
{
    /// <param name="firstNode">The grid's index of the node that <see cref="Nodes"/> calls 0.</param>
    /// <param name="kinks">Values of ln F, in rising order.</param>
    public Quadrature(LogGrid grid, int firstNode, int nodeCount, double[] kinks)
    {
        Kinks = kinks;
        List<(int Node, double LogFund, double Weight)> points = new(nodeCount + (4 * kinks.Length));
        int nextKink = 0;
        for (int node = 0; node < nodeCount; node++)
        {
            double centre = grid.At(firstNode + node);
            double start = centre - (grid.Step / 2);
            double end = start + grid.Step;
            double from = start;
            for (; nextKink < kinks.Length && kinks[nextKink] < end; nextKink++)
            {
                if (kinks[nextKink] > from)
                {
                    AddGaussPoints(node, from, kinks[nextKink]);
                    from = kinks[nextKink];
                }
            }

            if (from == start)
            {
                points.Add((node, centre, 1));
            }
            else
            {
                AddGaussPoints(node, from, end);
            }
        }

        Nodes = new int[points.Count];
        Weights = new double[points.Count];
        Funds = new double[Columns.Stride(points.Count)];
        for (int i = 0; i < points.Count; i++)
        {
            Nodes[i] = points[i].Node;
            Weights[i] = points[i].Weight;
            Funds[i] = Math.Exp(points[i].LogFund);
        }

        void AddGaussPoints(int node, double from, double to)
        {
            double half = (to - from) / 2;
            points.Add((node, to - half - (half / Math.Sqrt(3)), half / grid.Step));
            points.Add((node, to - half + (half / Math.Sqrt(3)), half / grid.Step));
        }
    }

    public double[] Kinks { get; }

    /// <summary>The node whose cell each point lies in.</summary>
    public int[] Nodes { get; }

    /// <summary>Each point's share of its cell.</summary>
    public double[] Weights { get; }

    /// <summary>A padded column of each point's F, for a guarantee of 1.</summary>
    public double[] Funds { get; }
}
