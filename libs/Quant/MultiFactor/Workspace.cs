using Nestor.Quant.Contracts;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>The rows that one policy fills on one vector of paths. Policies use it in turn.</summary>
internal sealed unsafe class Workspace<V>(int mostSteps)
    where V : unmanaged, ILanes<V>
{
    private readonly LaneRows<V> byDate = new(5, mostSteps);
    private readonly LaneRows<V> byMaturity = new(2, mostSteps + LifeAnnuity.MostPayments);
    private readonly LaneBuffer<V> tape = new(sizeof(TapeEntry<V>) / sizeof(V) * mostSteps);
    private readonly LaneBuffer<V> settled = new(sizeof(SettledDate<V>) / sizeof(V) * TangentSweep<V>.PeriodsAtATime);

    /// <summary>The account's growth over the period that ends at each date.</summary>
    public V* Growth => byDate[0];

    /// <summary>The account's discounted price, or its discounted growth where it is rebalanced.</summary>
    public V* Level => byDate[1];

    /// <summary>The account's discounted growth less its mean as of the date before.</summary>
    public V* Innovations => byDate[2];

    /// <summary>The liability's derivative in the log of <see cref="Growth"/>.</summary>
    public V* ByGrowth => byDate[3];

    /// <summary>The liability's derivative in <see cref="Level"/>.</summary>
    public V* ByLevel => byDate[4];

    /// <summary>The liability's derivative in the forward rate of the period that starts at each date.</summary>
    public V* ByForward => byMaturity[0];

    /// <summary>The price at the term of each payment of an annuity.</summary>
    public V* Payments => byMaturity[1];

    /// <summary>Whether an <see cref="AdjointSweep{V}"/> is to find <see cref="Fees"/>, which slows it a little.</summary>
    public bool WantsFees { get; set; }

    /// <summary>The present value of the fees on the paths that were last swept.</summary>
    public V Fees { get; set; }

    public TapeEntry<V>* Tape => (TapeEntry<V>*)tape.Start;

    public SettledDate<V>* Settled => (SettledDate<V>*)settled.Start;
}
