using System.Numerics;

namespace Nestor.Quant.Tests;

/// <summary>One path's random numbers, one at a time, in double precision and with the library's functions.</summary>
internal sealed class ReferenceDraws(StreamKey key, int scenario, int period, int sample)
{
    private readonly uint[] s = Threefry(
        [(uint)key.Seed, (uint)(key.Seed >> 32), (uint)key.Purpose, (uint)key.Policy],
        [(uint)scenario, (uint)period, (uint)sample, 0]
    );

    public static uint[] Threefry(uint[] key, uint[] counter)
    {
        int[,] rotations =
        {
            { 10, 26 },
            { 11, 21 },
            { 13, 27 },
            { 23, 5 },
            { 6, 20 },
            { 17, 11 },
            { 25, 10 },
            { 18, 20 },
        };
        uint[] k = [.. key, key.Aggregate(0x1BD11BDAu, (a, b) => a ^ b)],
            x = [.. counter.Zip(key, (c, word) => c + word)];
        for (int round = 0; round < 20; round++)
        {
            var (a, b) = round % 2 == 0 ? (1, 3) : (3, 1);
            x[0] += x[a];
            x[a] = BitOperations.RotateLeft(x[a], rotations[round % 8, 0]) ^ x[0];
            x[2] += x[b];
            x[b] = BitOperations.RotateLeft(x[b], rotations[round % 8, 1]) ^ x[2];
            for (int i = 0, n = (round + 1) / 4; round % 4 == 3 && i < 4; i++)
            {
                x[i] += k[(n + i) % 5] + (i == 3 ? (uint)n : 0);
            }
        }

        return x;
    }

    public static double Uniform(uint word) => ((int)word / 4294967296.0) + 0.5;

    public uint Next()
    {
        uint result = BitOperations.RotateLeft(s[0] + s[3], 7) + s[0],
            t = s[1] << 9;
        s[2] ^= s[0];
        s[3] ^= s[1];
        s[1] ^= s[2];
        s[0] ^= s[3];
        s[2] ^= t;
        s[3] = BitOperations.RotateLeft(s[3], 11);
        return result;
    }

    /// <summary>Each step's normal, and its uniform for the regime.</summary>
    public IEnumerable<(double Normal, double UniformWord)> Steps()
    {
        const uint A = 1812433253;
        while (true)
        {
            uint first = Next(),
                second = Next();
            double radius =
                Math.Sqrt(-2 * Math.Log((float)((first & 0x7fffffff) | 1) / 2147483648.0)) * ((int)first < 0 ? -1 : 1);
            double angle = (float)(int)second / 2147483648.0 * Math.PI / 2;
            yield return (radius * Math.Sin(angle), Uniform(second * A));
            yield return (radius * Math.Cos(angle), Uniform(second * A * A));
        }
    }

    /// <param name="sign">-1 for the antithetic path.</param>
    public IEnumerable<(double Growth, double State)> Path(
        LognormalMarket market,
        ProbabilityMeasure measure,
        double state,
        int sign = 1
    )
    {
        foreach (var (normal, uniform) in Steps())
        {
            state =
                market is RegimeSwitching m && uniform < ((1 - state) * m.LeaveFirst) + (state * (1 - m.LeaveSecond))
                    ? 1
                    : 0;
            var (mean, sigma) = market.Regimes[(int)state];
            yield return (
                Math.Exp(
                    (measure == ProbabilityMeasure.RealWorld ? mean : market.Rate - (sigma * sigma / 2))
                        + (sign * sigma * normal)
                ),
                state
            );
        }
    }
}
