namespace Nestor.Quant.Metamodels;

/// <summary>
/// The four cubic B-splines that are not zero at a point, out of a family with equal knots on [0, 1].
/// </summary>
internal readonly struct CubicSplines
{
    public const int Order = 4;

    public readonly int First;
    public readonly Four Weights;

    /// <param name="count">Splines in the family, at least 4.</param>
    [MethodImpl(AggressiveInlining)]
    public CubicSplines(double at, int count)
    {
        double place = Math.Clamp(at, 0, 1) * (count - 3);
        First = Math.Min((int)place, count - Order);
        double x = place - First;
        double rest = 1 - x;
        Weights[0] = rest * rest * rest * (1.0 / 6);
        Weights[1] = (2.0 / 3) - (x * x * (1 - (x / 2)));
        Weights[2] = (2.0 / 3) - (rest * rest * (1 - (rest / 2)));
        Weights[3] = x * x * x * (1.0 / 6);
    }

    [InlineArray(Order)]
    public struct Four
    {
        private double element;
    }
}
