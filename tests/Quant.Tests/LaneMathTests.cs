using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Tests;

/// <summary>Each polynomial is held to the error that its comment states.</summary>
public class LaneMathTests
{
    [Fact]
    public void Powers_of_two() => AssertError(2e-7, -125, 125, LaneMath.Exp2, x => Math.Pow(2, x), relative: true);

    [Fact]
    public void Logarithms() =>
        Assert.All(new[] { 1e3, 1e6, 2147483000 }, most =>
            AssertError(
                4e-7,
                1,
                most,
                LaneMath.MinusTwoLogOfFraction,
                n => -2 * Math.Log(n / Math.Pow(2, 31)),
                relative: true
            )
        );

    [Theory]
    [InlineData(10)]
    [InlineData(1e30)]
    public void Squashing_functions(double reach)
    {
        AssertError(2e-7, -reach, reach, LaneMath.Sigmoid, x => 1 / (1 + Math.Exp(-x)));
        AssertError(4e-7, -reach, reach, LaneMath.Tanh, Math.Tanh);
        AssertError(3e-7, -reach, reach, LaneMath.NormalCdf, z => Normal.CDF(0, 1, z));
    }

    [Fact]
    public void Sines_and_cosines()
    {
        AssertError(2e-7, -1, 1, a => LaneMath.SinQuarterTurns(a, a * a), a => double.SinPi(a / 2));
        AssertError(2e-7, -1, 1, a => LaneMath.CosQuarterTurns(a * a), a => double.CosPi(a / 2));
    }

    private static void AssertError(
        double bound,
        double from,
        double to,
        Func<Lanes128, Lanes128> own,
        Func<double, double> exact,
        bool relative = false
    )
    {
        const int Points = 200_003;
        double largest = Enumerable
            .Range(0, Points + 1)
            .Select(i => (float)(from + ((to - from) * i / Points)))
            .Max(x =>
            {
                Lanes128 found = own(x);
                double gap =
                    Math.Abs(Unsafe.As<Lanes128, float>(ref found) - exact(x)) / (relative ? Math.Abs(exact(x)) : 1);
                return double.IsNaN(gap) ? double.PositiveInfinity : gap;
            });
        Assert.InRange(largest, 0, bound);
    }
}
