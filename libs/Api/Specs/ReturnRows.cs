using Nestor.Quant.Markets;

namespace Nestor.Api.Specs;

/// <summary>What a model on returns reads of a scenario: at each date, each index's return and any bond's.</summary>
public readonly record struct ReturnRows(int Periods, int Channels = 1)
{
    public int Length => Periods * Channels;
}

public static class ReturnChannels
{
    /// <summary>The rate's channel is the return of this zero-coupon bond, which is of about an index's size.</summary>
    public const int BondYears = 10;

    /// <param name="bookPeriods">The length of a book's scenarios, which only its file can tell.</param>
    public static ReturnRows ReturnsRead(this RunSpec spec, int? bookPeriods = null)
    {
        int term = bookPeriods ?? spec.Annuity?.Term ?? 0;
        int periods = spec.HasHorizon() ? Math.Min(spec.Scenarios!.Horizon, term) : term;
        bool hasRates = spec.Market is not null && spec.HasSeveralFactors();
        return new ReturnRows(periods, hasRates ? spec.Market!.IndexNames().Length + 1 : 1);
    }

    public static ReturnRows ReturnsRead(this Model model) =>
        model.Spec.ReturnsRead(model.Data is { HasPeriods: true } ? model.Data.Periods : null);

    public static float[] ReturnsFor(this ScenarioBlock block, RunSpec spec) =>
        block.Returns(BondYears * spec.Annuity.Period.PerYear());
}
