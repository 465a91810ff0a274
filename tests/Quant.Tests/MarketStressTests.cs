namespace Nestor.Quant.Tests;

public class MarketStressTests
{
    private static readonly MarketStress Stress = new(Premium: 0, SecondPremium: 1.5, Volatility: 2);

    [Fact]
    public void Each_regime_s_premium_is_scaled_by_itself_whatever_the_volatility()
    {
        // The premiums are 0.0078 + 0.0002 − 0.002 = 0.006, and −0.0188 + 0.0008 − 0.002 = −0.02.
        var market = new RegimeSwitching(0.002, new(0.0078, 0.02), new(-0.0188, 0.04), 0.04, 0.2);

        var stressed = (RegimeSwitching)Stress.Apply(market);

        Assert.Equal((0.04, 0.08), (stressed.First.Volatility, stressed.Second.Volatility));
        Assert.Equal(0.002 - 0.0008, stressed.First.MeanLogReturn, 1e-12);
        Assert.Equal(0.002 - 0.03 - 0.0032, stressed.Second.MeanLogReturn, 1e-12);
    }

    [Fact]
    public void Heston_s_variance_is_scaled_as_a_whole_process() =>
        Assert.Equal(
            new Heston(0.002, 0.002, 0.004, 0.008, 0.1, 0.02, -0.7),
            Stress.Apply(new Heston(0.002, 0.006, 0.001, 0.002, 0.1, 0.01, -0.7))
        );
}
