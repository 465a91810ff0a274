using Nestor.Quant.Simd;

namespace Nestor.Quant.Draws;

/// <summary>
/// One xoshiro128++ generator (Blackman and Vigna 2021) for each lane of a batch. A lane's state is the
/// Threefry-4x32-20 cipher (Salmon et al. 2011) of its path's name, so a path's draws do not depend on the
/// lane, thread or machine that it lands on.
/// </summary>
internal sealed unsafe class PathStreams<V>
    where V : unmanaged, ILanes<V>
{
    private const int Ways = Batch.Ways;
    private readonly LaneBuffer<V> words = new(4 * Ways);

    public static int Capacity => Ways * V.Count;

    /// <summary>The first lane, for <see cref="Name"/>.</summary>
    public int* Names => (int*)words.Start;

    /// <summary>Word 0 to 3 of every lane's state.</summary>
    public Span<int> Word(int index) => words.Integers.Slice(index * Capacity, Capacity);

    [MethodImpl(AggressiveInlining)]
    public static void Name(int* lane, int scenario, int sample)
    {
        lane[0] = scenario;
        lane[2 * Capacity] = sample;
    }

    /// <summary>
    /// Starts the named lanes of the first <paramref name="ways"/> vectors from the counter (scenario, period, sample,
    /// 0).
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(StreamKey key, int period, int ways)
    {
        for (V* s = words.Start, end = s + ways; s < end; s++)
        {
            s[Ways] = V.Bits(period);
            s[3 * Ways] = V.Bits(0);
        }

        Encipher(key, ways);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Encipher(StreamKey key, int ways)
    {
        Span<int> k = [(int)key.Seed, (int)(key.Seed >> 32), (int)key.Purpose, key.Policy, 0];
        k[4] = 0x1BD11BDA ^ k[0] ^ k[1] ^ k[2] ^ k[3];
        ReadOnlySpan<byte> rotations = [10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20];
        V* first = words.Start;
        for (int round = 0; round <= 20; round += 2)
        {
            if (round % 4 == 0)
            {
                int n = round / 4;
                V k0 = V.Bits(k[n % 5]);
                V k1 = V.Bits(k[(n + 1) % 5]);
                V k2 = V.Bits(k[(n + 2) % 5]);
                V k3 = V.Bits(k[(n + 3) % 5] + n);
                for (V* s = first; s < first + ways; s++)
                {
                    s[0] = V.AddInt(s[0], k0);
                    s[Ways] = V.AddInt(s[Ways], k1);
                    s[2 * Ways] = V.AddInt(s[2 * Ways], k2);
                    s[3 * Ways] = V.AddInt(s[3 * Ways], k3);
                }
            }

            ReadOnlySpan<byte> r = rotations.Slice(round % 8 * 2, 4);
            for (V* s = first; round < 20 && s < first + ways; s++)
            {
                V a = V.AddInt(s[0], s[Ways]);
                V b = V.RotateLeft(s[Ways], r[0]) ^ a;
                V c = V.AddInt(s[2 * Ways], s[3 * Ways]);
                V d = V.RotateLeft(s[3 * Ways], r[1]) ^ c;
                s[0] = a = V.AddInt(a, d);
                s[3 * Ways] = V.RotateLeft(d, r[2]) ^ a;
                s[2 * Ways] = c = V.AddInt(c, b);
                s[Ways] = V.RotateLeft(b, r[3]) ^ c;
            }
        }
    }

    /// <summary>Writes the next word of each lane.</summary>
    public void NextWords(V* target, int ways)
    {
        for (int way = 0; way < ways; way++)
        {
            V* s = words.Start + way;
            target[way] = Next(ref s[0], ref s[Ways], ref s[2 * Ways], ref s[3 * Ways]);
        }
    }

    /// <summary>
    /// Draws for an even number of steps, at [step × ways + way]: standard normals and, unless
    /// <paramref name="uniforms"/> is null, <see cref="Uniforms"/>. A pair of steps takes two words.
    /// </summary>
    public void Draw(V* normals, V* uniforms, int steps, int ways)
    {
        if (uniforms == null)
        {
            DrawPolar<Off>(normals, uniforms, steps, ways);
        }
        else
        {
            DrawPolar<On>(normals, uniforms, steps, ways);
        }

        ToNormals(normals, steps, ways);
    }

    /// <summary>
    /// The first half of Box-Muller: a signed radius and an angle within half a turn. The tails reach 6.55 standard
    /// deviations.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void DrawPolar<TUniforms>(V* draws, V* uniforms, nint steps, nint ways)
        where TUniforms : struct, IFeature
    {
        V* first = words.Start;
        for (V* end = draws + (steps * ways); draws < end; draws += ways, uniforms += ways)
        {
            for (V* s = first; s < first + ways; s++, draws++, uniforms++)
            {
                V a = s[0];
                V b = s[Ways];
                V c = s[2 * Ways];
                V d = s[3 * Ways];
                V bits = Next(ref a, ref b, ref c, ref d);
                V square = LaneMath.MinusTwoLogOfFraction(V.IntToFloat(V.MergeBits(0x7ffffffe, bits, V.Bits(1))));
                draws[0] = V.MergeBits(int.MinValue, bits, V.Sqrt(square));
                V word = Next(ref a, ref b, ref c, ref d);
                draws[ways] = V.IntToFloat(word) * (1f / 2147483648f);
                if (TUniforms.IsOn)
                {
                    V uniform = V.MultiplyInt(word, V.Bits(Uniforms.LatticeMultiplier));
                    uniforms[0] = uniform;
                    uniforms[ways] = V.MultiplyInt(uniform, V.Bits(Uniforms.LatticeMultiplier));
                }

                s[0] = a;
                s[Ways] = b;
                s[2 * Ways] = c;
                s[3 * Ways] = d;
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void ToNormals(V* draws, nint steps, nint ways)
    {
        for (V* end = draws + (steps * ways); draws < end; draws += ways)
        {
            for (V* row = draws + ways; draws < row; draws++)
            {
                V radius = draws[0];
                V angle = draws[ways];
                V square = angle * angle;
                draws[0] = LaneMath.SinQuarterTurns(radius * angle, square);
                draws[ways] = radius * LaneMath.CosQuarterTurns(square);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static V Next(ref V a, ref V b, ref V c, ref V d)
    {
        V a0 = a;
        V b0 = b;
        V c0 = c;
        V d0 = d;
        V bd = b0 ^ d0;
        a = a0 ^ bd;
        b = V.Xor(b0, c0, a0);
        c = V.Xor(b0 << 9, c0, a0);
        d = V.RotateLeft(bd, 11);
        return V.AddInt(V.RotateLeft(V.AddInt(a0, d0), 7), a0);
    }
}
