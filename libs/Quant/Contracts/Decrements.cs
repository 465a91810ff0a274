using Nestor.Quant.Numbers;

namespace Nestor.Quant.Contracts;

/// <summary>The lapses and deaths from one date to the next.</summary>
internal interface IDecrements<TSelf>
    where TSelf : struct, IDecrements<TSelf>
{
    static abstract bool IsDynamic { get; }

    static abstract TSelf At(Annuity contract, int period);

    /// <summary>(1 − q)(1 − d), for a share q that lapses and a share d of the rest that dies.</summary>
    N Persistence<N>(N fund, N guarantee)
        where N : struct, IReal<N>;
}

/// <summary>q is the base rate.</summary>
internal readonly struct StaticDecrements(double persistence) : IDecrements<StaticDecrements>
{
    private readonly Constant persistence = persistence;

    public static bool IsDynamic => false;

    public static StaticDecrements At(Annuity contract, int period)
    {
        double baseRate = contract.Lapse.BaseRate(period + contract.Elapsed);
        return new((1 - baseRate) * contract.Survival(period));
    }

    [MethodImpl(AggressiveInlining)]
    public N Persistence<N>(N fund, N guarantee)
        where N : struct, IReal<N> => N.Of(persistence);
}

/// <summary>
/// q is the base rate times the multiplier of <see cref="DynamicLapse"/>. The persistence is then a straight line in
/// G/F, held between its values at the multiplier's cap and floor.
/// </summary>
internal readonly struct DynamicDecrements : IDecrements<DynamicDecrements>
{
    /// <summary>An empty fund makes G/F infinite, and a slope of 0 would turn that into NaN.</summary>
    private const double LeastSlope = 1e-30;

    private readonly Constant slope;
    private readonly Constant intercept;
    private readonly Constant least;
    private readonly Constant most;

    private DynamicDecrements(DynamicLapse lapse, double baseRate, double survival)
    {
        double PersistenceAt(double multiplier) => (1 - (baseRate * multiplier)) * survival;
        slope = Math.Max(baseRate * lapse.Slope * survival, LeastSlope);
        intercept = PersistenceAt(1 + (lapse.Slope * lapse.Trigger));
        least = PersistenceAt(lapse.Cap);
        most = PersistenceAt(lapse.Floor);
    }

    public static bool IsDynamic => true;

    public static DynamicDecrements At(Annuity contract, int period) =>
        new(contract.Lapse.Dynamic!, contract.Lapse.BaseRate(period + contract.Elapsed), contract.Survival(period));

    [MethodImpl(AggressiveInlining)]
    public N Persistence<N>(N fund, N guarantee)
        where N : struct, IReal<N> => N.Clamp(N.Line(slope, guarantee / fund, intercept), least, most);
}
