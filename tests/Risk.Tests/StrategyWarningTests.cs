using Nestor.Risk.Hedging;

namespace Nestor.Risk.Tests;

public class StrategyWarningTests
{
    [Fact]
    public void A_transfer_that_is_behind_scratch_at_every_epoch_gets_a_warning() =>
        Assert.StartsWith("The transfer did not pay: policy s", StrategyWarnings.OfTransfer(Transfer(51, 41, 31)));

    [Theory]
    [InlineData(49, 41, 31)]
    [InlineData(51, 41, 30)]
    public void One_that_is_ahead_or_level_at_some_epoch_gets_none(double first, double second, double last) =>
        Assert.Null(StrategyWarnings.OfTransfer(Transfer(first, second, last)));

    [Fact]
    public void Nor_does_one_that_was_not_compared() =>
        Assert.Null(StrategyWarnings.OfTransfer(new PolicyTransfer { Sources = { "a" } }));

    private static PolicyTransfer Transfer(params double[] risks) =>
        new()
        {
            Scratch = "s",
            WithTransfer = Speed(risks),
            FromScratch = Speed(50, 40, 30),
        };

    private static LearningSpeed Speed(params double[] risks) =>
        new() { FixedEpochs = { risks.Select((risk, epoch) => new FixedEpoch { Epoch = epoch, Risk = risk }) } };
}
