namespace Nestor.Quant.Draws;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood 2014), for shuffles and starting weights. Unlike the runtime's generator, it is
/// the same in every release.
/// </summary>
/// <param name="serial">Tells apart several streams of one purpose.</param>
public sealed class KeyedRandom(ulong seed, Purpose purpose, int serial = 0)
{
    private ulong state = Mix(Mix(seed) + ((ulong)purpose << 32) + (uint)serial);

    public ulong Next() => Mix(state += 0x9E3779B97F4A7C15);

    /// <summary>In [0, 1).</summary>
    public double Uniform() => (Next() >> 11) * (1.0 / (1L << 53));

    /// <summary>Standard normals, by Box and Muller's method.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Normals(Span<float> values)
    {
        for (int i = 0; i < values.Length; i += 2)
        {
            float radius = MathF.Sqrt(-2 * MathF.Log((float)(1 - Uniform())));
            var (sine, cosine) = MathF.SinCos((float)(2 * Math.PI * Uniform()));
            (values[Math.Min(i + 1, values.Length - 1)], values[i]) = (radius * sine, radius * cosine);
        }
    }

    public int Below(int bound) => (int)Math.BigMul(Next(), (ulong)bound, out _);

    /// <summary>
    /// Some of the whole numbers from <paramref name="first"/>, without repeats and in a random order.
    /// </summary>
    public int[] Choose(int count, int outOf, int first = 0)
    {
        // Fisher and Yates's shuffle, storing only the places that it has disturbed.
        Dictionary<int, int> moved = [];
        int[] chosen = new int[count];
        for (int i = 0; i < count; i++)
        {
            int other = i + Below(outOf - i);
            chosen[i] = first + moved.GetValueOrDefault(other, other);
            moved[other] = moved.GetValueOrDefault(i, i);
        }

        return chosen;
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
