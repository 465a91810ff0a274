namespace Nestor.Quant.Draws;

/// <summary>Each is a uniform signed 32-bit integer; an event happens when it is below its threshold.</summary>
internal static class Uniforms
{
    /// <summary>
    /// A word w gives an angle and two uniforms: w, aw and a²w modulo 2^32, with this a (Borosh and Niederreiter 1983).
    /// Each is exactly uniform, and the triples form so even a lattice that joint chances are right to about 1e-8.
    /// </summary>
    public const int LatticeMultiplier = 1812433253;

    /// <summary>2^32, so a threshold t means a chance of 1/2 + t / Sides.</summary>
    public const double Sides = 4294967296.0;

    /// <summary>The threshold of an event, right to 2^-32.</summary>
    public static int Threshold(double chance) => (int)Math.Min((chance - 0.5) * Sides, int.MaxValue);
}
