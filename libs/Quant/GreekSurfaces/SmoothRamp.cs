using System.Numerics;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// The activation x (1 + x / √(1 + x²)) / 2, in correctly rounded operations only. A liability grows without bound as
/// rates fall, and a bounded activation left several times the error.
/// </summary>
internal static unsafe class SmoothRamp
{
    /// <summary>Replaces each unit by its activation, and writes that one's derivative.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Apply(in FloatRows units, in FloatRows slopes)
    {
        Vector<float>* unit = units.VectorsOf(0);
        Vector<float>* slope = slopes.VectorsOf(0);
        var half = new Vector<float>(0.5f);
        for (Vector<float>* end = units.VectorsOf(units.Count); unit < end; unit++, slope++)
        {
            Vector<float> x = *unit;
            Vector<float> scale = ScaleOf(x);
            Vector<float> lean = half * x * scale;
            *unit = x * (half + lean);
            *slope = half + lean + (lean * scale * scale);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Apply(in FloatRows units)
    {
        Vector<float>* unit = units.VectorsOf(0);
        var half = new Vector<float>(0.5f);
        for (Vector<float>* end = units.VectorsOf(units.Count); unit < end; unit++)
        {
            Vector<float> x = *unit;
            *unit = x * (half + (half * x * ScaleOf(x)));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector<float> ScaleOf(Vector<float> x) =>
        Vector<float>.One / Vector.SquareRoot(Vector.FusedMultiplyAdd(x, x, Vector<float>.One));
}
