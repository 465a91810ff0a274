using Nestor.Quant.Markets;

namespace Nestor.Hedging.Trading;

/// <summary>The checks of one state that a contract and a book share. Each gives its fault, or null.</summary>
internal sealed class StateChecks(HedgeState state, LiveHedge hedge, HedgingProblem problem, Strategy strategy)
{
    private const double MostMoney = 1e18;

    /// <summary>As in a scenario file.</summary>
    private const double MostGrowth = 20;

    /// <summary>Null where the caller gives neither a regime nor a variance.</summary>
    public MarketState? Market =>
        state switch
        {
            { HasVariance: true } => new MarketState(state.Variance),
            { HasRegime: true } => new MarketState(state.Regime - 1),
            _ => null,
        };

    private bool Jumps => !hedge.Follows(state.Period);

    private string Expected =>
        hedge.Last is { } last && last.Now.Period + 1 < problem.Term ? $"0 or {last.Now.Period + 1}" : "0";

    public static string? Between(string field, double value, double least, double most) =>
        value >= least && value <= most ? null : $"{field}: must be from {least:G3} to {most:G3}, not {value}";

    public static string? Amount(string field, double value) => Between(field, value, 0, MostMoney);

    public static string? SignedAmount(string field, double value) => Between(field, value, -MostMoney, MostMoney);

    public IEnumerable<string?> OfDate()
    {
        if (state.Period < 0 || state.Period >= problem.Term)
        {
            yield return $"period: must be from 0 to {problem.Term - 1}, not {state.Period}";
        }

        if (Jumps && strategy.Remembers)
        {
            yield return $"period: must be {Expected}, not {state.Period}: a recurrent policy needs every date from issue";
        }

        yield return AfterIssue("fund", state.HasFund);
        yield return AfterIssue("guarantee", state.HasGuarantee);
    }

    public IEnumerable<string?> OfFigures()
    {
        yield return OutOfTurn("loss", state.HasLoss || strategy is BandRule);
        yield return Amount("fund", state.Fund);
        yield return Amount("guarantee", state.Guarantee);
        yield return SignedAmount("loss", state.Loss);
        if (state.HasRegime && problem.Market is not RegimeSwitching)
        {
            yield return "regime: this policy's market has no regimes";
        }

        if (state is { HasRegime: true, Regime: not (1 or 2) })
        {
            yield return $"regime: must be 1 or 2, not {state.Regime}";
        }

        if (state.HasVariance && problem.Market is not Heston)
        {
            yield return "variance: is only for a heston market";
        }

        yield return Between("variance", state.Variance, 0, 1);
    }

    public string? AfterIssue(string field, bool given) =>
        state.Period > 0 && !given ? $"{field}: is required after period 0" : null;

    public string? OutOfTurn(string field, bool given) =>
        Jumps && !given ? $"{field}: is required, unless the period is {Expected}" : null;

    public string? Growth(string field, double growth) =>
        state.Period == 0 || growth is > 1e-9 and <= MostGrowth
            ? null
            : $"{field}: must be above 0 and at most {MostGrowth}, such as 1.02 for 2%, not {growth}";
}
