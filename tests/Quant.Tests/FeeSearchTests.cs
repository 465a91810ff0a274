namespace Nestor.Quant.Tests;

public class FeeSearchTests
{
    [Theory]
    [InlineData(0.0007, 0.5)]
    [InlineData(0.013, 0.09)]
    [InlineData(0.052, 0.058)]
    [InlineData(0.3, 0.9)]
    public async Task It_finds_the_lower_of_two_fees_that_are_fair_however_close_they_are(double lower, double upper)
    {
        var found = await FindAsync(fee => (fee - lower) * (fee - upper));

        Assert.Equal(1, found.Value.Fee / lower, 1e-4);
    }

    [Fact]
    public async Task The_fee_s_standard_error_is_the_liability_s_over_its_slope()
    {
        var found = await FindAsync(fee => 30 - (2000 * fee), standardError: 0.5);

        Assert.Equal(0.015, found.Value.Fee, 1e-9);
        Assert.Equal(0.5 / 2000, found.Value.StandardError, 1e-9);
    }

    [Fact]
    public async Task No_fee_is_fair_where_the_liability_never_falls_to_0_or_starts_below_it()
    {
        Assert.Null(await FindAsync(fee => 1e-4 + Math.Pow(fee - 0.05, 2)));
        Assert.Null(await FindAsync(fee => 1 - fee));
        Assert.Null(await FindAsync(fee => -1 - fee));
    }

    private static Task<(double Fee, double StandardError)?> FindAsync(
        Func<double, double> liability,
        double standardError = 0
    ) =>
        new FeeSearch(
            fee => Task.FromResult(new FeeTrial(fee, liability(fee), standardError)),
            periodsInYear: 1
        ).FindAsync();
}
