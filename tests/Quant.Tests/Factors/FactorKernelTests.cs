using MathNet.Numerics.Distributions;
using Nestor.Quant.MultiFactor;

namespace Nestor.Quant.Tests.Factors;

public class FactorKernelTests
{
    private static readonly StreamKey Key = new(5, Purpose.OuterScenarios);

    public static TheoryData<int> Numbers => [.. Enumerable.Range(0, 36)];

    [Theory]
    [MemberData(nameof(Numbers))]
    public void The_value_is_the_references_on_the_same_draws_and_each_Greek_is_its_bump(int number)
    {
        const int Samples = 5;
        const double Bump = 1e-6;
        Annuity contract = Economy.Contract(number);
        double[][][] drawn =
        [
            .. Enumerable.Range(0, Samples).Select(i => ReferenceEconomy.Shocks(Key, i, contract.Term)),
        ];
        double[][][] mirrored =
        [
            .. drawn.Select(path => path.Select(step => step.Select(z => -z).ToArray()).ToArray()),
        ];
        double Reference(int greek, double bump) =>
            drawn.Concat(mirrored).Average(path => ReferencePolicy.Value(contract, new(path, greek, bump)));
        GroupMember[] members = [Economy.Member(contract)];
        var sampling = new InnerSampling(2 * Samples);

        double[] sums = Economy.Value(members, Key, sampling).Whole.Sums;
        double[] withoutGreeks = Economy.Value(members, Key, sampling, GreekSet.None).Whole.Sums;

        Assert.Equal(Reference(0, 0), sums[Figures.Value] / Samples, 0.01);
        Assert.Equal(Reference(0, 0), withoutGreeks[Figures.Value] / Samples, 0.01);
        Assert.Equal(sums[Figures.DollarDelta] / Samples, withoutGreeks[Figures.DollarDelta] / Samples, 0.02);
        foreach (var (greek, factor) in Economy.AllGreeks.Factors.Index())
        {
            double slope = (Reference(greek, Bump) - Reference(greek, -Bump)) / (2 * Bump);
            double rounding = factor.Kind switch
            {
                GreekKind.Rho => 5e-5,
                GreekKind.Vega => 2e-3,
                _ => 0.02,
            };
            Assert.Equal(slope, sums[Figures.FirstGreek + greek] / Samples, rounding);
        }
    }

    [Theory]
    [MemberData(nameof(Models.Widths), MemberType = typeof(Models))]
    public void A_policy_has_the_same_bytes_at_every_width_and_beside_any_others(VectorWidth width)
    {
        GroupMember[] members = [.. Enumerable.Range(0, 12).Select(number => Economy.Member(Economy.Contract(number)))];
        var sampling = new InnerSampling(42);

        GroupSums together = Economy.Value(members, Key, sampling, width: width);

        Assert.All(members, (member, i) =>
            Assert.Equal(
                Economy.Value([member], Key, sampling, width: VectorWidth.Bits128).Whole.Sums,
                together.Members[i].Sums
            )
        );
    }

    [Fact]
    public void Policies_that_share_paths_have_errors_that_add_up()
    {
        GroupMember member = Economy.Member(Economy.Contract(0));

        GroupSums sums = Economy.Value([member, member, member], Key, new InnerSampling(200));

        double ofOne = sums.Members[0].Estimate(Figures.Value, 100).StandardError;
        Assert.Equal(3 * ofOne, sums.Whole.Estimate(Figures.Value, 100).StandardError, 1e-9);
    }

    [Fact]
    public void A_put_under_Hull_White_has_its_closed_form()
    {
        const int Term = 40;
        const double Strike = 1300;
        var put = new Annuity(new MaturityBenefit(), Term, 1000, Strike) { Allocation = [0, 0, 1] };
        var sampling = new InnerSampling(200_000);

        // The forward price's shock in period k is σ Z + s B(T − k) Z', with Z' the rate's.
        double volatility = Economy.Indices[1].Volatility;
        double variance = Enumerable
            .Range(0, Term)
            .Select(n => Economy.Rates.Shock * ReferenceEconomy.Loading(n))
            .Sum(bond =>
                (volatility * volatility) + (bond * bond) + (2 * Economy.Correlations[1, 2] * volatility * bond)
            );
        double spread = Math.Sqrt(variance);
        double discounted = Strike * Math.Exp(-10 * Economy.Curve.RateAt(10));
        double d1 = (Math.Log(1000 / discounted) / spread) + (spread / 2);
        double price = (discounted * Normal.CDF(0, 1, spread - d1)) - (1000 * Normal.CDF(0, 1, -d1));

        var (mean, error) = Economy
            .Value([Economy.Member(put)], Key, sampling)
            .Whole.Estimate(Figures.Value, sampling.Samples);

        Assert.Equal(price, mean, 4 * error);
    }
}
