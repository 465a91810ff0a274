using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Numbers;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MultiFactor;

/// <summary>One policy's liability and Greeks on a vector of a market's paths, in single precision.</summary>
internal sealed unsafe class PolicyPaths<V>
    where V : unmanaged, ILanes<V>
{
    private readonly Annuity contract;
    private readonly GreekSet greeks;
    private readonly int indices;
    private readonly bool isControlled;
    private readonly AnnuityPaths<V>? annuity;

    /// <summary>A period's volatility for 0.01 of a year's.</summary>
    private readonly float vegaUnit;

    // It has one of these: the first for the value and the sum of the deltas, and the second for anything more.
    private readonly TangentSweep<V>? tangent;
    private readonly AdjointSweep<V>? adjoint;

    /// <summary>The money that 1 stands for in each lane.</summary>
    private readonly double[] units = new double[V.Count];

    private StartingAccounts<V> start = new() { Guarantee = V.One };

    public PolicyPaths(PricingModel model, CapitalMarket market, GreekSet greeks, ControlVariate? control)
    {
        contract = model.Contract;
        this.greeks = greeks;
        indices = market.Indices.Names.Count;
        isControlled = control is not null;
        vegaUnit = (float)(0.01 / Math.Sqrt(market.PeriodsInYear));
        Account = AccountPaths<V>.Of(contract, market);
        annuity = contract.Benefit.AnnuityAtTerm is { } income ? new AnnuityPaths<V>(income, market.Rates) : null;
        if (greeks.Factors.Count > 0 || isControlled)
        {
            adjoint = AdjointSweep<V>.For(contract, control);
        }
        else
        {
            tangent = TangentSweep<V>.For(contract);
        }
    }

    public AccountPaths<V> Account { get; }

    public int Term => contract.Term;

    /// <summary>The last date whose price it needs.</summary>
    public int LastMaturity => contract.Term + (annuity?.Payments ?? 0);

    /// <summary>
    /// Starts a lane from a scenario's state. The scale keeps any premium within the range of a float.
    /// </summary>
    public void Place(int lane, PolicyStates states, int scenario)
    {
        // The tiny terms keep 0/0 out of the scale and out of G/F.
        double size = states.Fund[scenario] + states.Guarantee[scenario] + PolicyStates.Tiny;
        Lane(ref start.Fund, lane) = (float)(states.Invested[scenario] / size);
        Lane(ref start.Guarantee, lane) = (float)((states.Guarantee[scenario] / size) + 1e-30);
        Lane(ref start.Balance, lane) = (float)(states.BalanceLeft[scenario] / size);
        units[lane] = size * states.Persistence[scenario];
    }

    /// <summary>
    /// Writes each lane's sample in money, at [figure × lanes + lane], in the order of <see cref="Figures"/>. If there
    /// is room for one more figure, that is the fees' present value.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Sample(MarketPaths<V> market, int period, Workspace<V> work, Span<double> samples)
    {
        Span<V> sums = stackalloc V[samples.Length / V.Count];
        int figures = Figures.Count(greeks);
        work.WantsFees = sums.Length > figures;
        foreach (PathSet<V> paths in market.Sets)
        {
            int steps = Term - period;
            Account.Grow(paths, steps, work);
            start.AnnuityExcess = annuity?.Excess(market.Forwards, paths, steps, work) ?? V.Zero;
            if (tangent is not null)
            {
                Dual<V> liability = tangent.Run(period, start, paths.Discounts, work);
                sums[Figures.Value] += liability.Value;
                sums[Figures.DollarDelta] += liability.Tangent;
            }
            else
            {
                AddByAdjoint(paths, period, work, sums[..figures]);
            }

            if (work.WantsFees)
            {
                sums[figures] += work.Fees;
            }
        }

        double share = 1.0 / market.Sets.Length;
        for (int figure = 0; figure < sums.Length; figure++)
        {
            for (int lane = 0; lane < V.Count; lane++)
            {
                samples[(figure * V.Count) + lane] = share * units[lane] * Lane(ref sums[figure], lane);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static ref float Lane(ref V vector, int lane) => ref Unsafe.Add(ref Unsafe.As<V, float>(ref vector), lane);

    [MethodImpl(AggressiveOptimization)]
    private static V Rho(KeyRateShift shift, V* byForward, int periods)
    {
        V* reached = byForward + shift.First;
        ReadOnlySpan<float> changes = shift.Changes.AsSpan(
            0,
            Math.Clamp(periods - shift.First, 0, shift.Changes.Length)
        );
        V even = V.Zero;
        V odd = V.Zero;
        int n = 0;
        for (; n + 1 < changes.Length; n += 2)
        {
            even = V.Fma(reached[n], changes[n], even);
            odd = V.Fma(reached[n + 1], changes[n + 1], odd);
        }

        return n < changes.Length ? V.Fma(reached[n], changes[n], even + odd) : even + odd;
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddByAdjoint(PathSet<V> paths, int period, Workspace<V> work, Span<V> sums)
    {
        int steps = Term - period;
        if (isControlled)
        {
            Account.FindInnovations(paths, steps, work);
        }

        sums[Figures.Value] += adjoint!.Run(period, start, paths.Discounts, work, out V byAnnuity);
        sums[Figures.DollarDelta] += work.ByGrowth[1];
        if (greeks.Factors.Count == 0)
        {
            return;
        }

        Span<V> deltas = sums.Slice(Figures.FirstGreek, indices);
        Span<V> rhos = sums.Slice(Figures.FirstGreek + indices, greeks.KeyRates.Length);
        Span<V> vegas = sums[(Figures.FirstGreek + indices + rhos.Length)..];
        Span<V> periodVegas = stackalloc V[vegas.Length];
        Account.AddGreeks(paths, steps, work, deltas, periodVegas);
        for (int index = 0; index < vegas.Length; index++)
        {
            vegas[index] += periodVegas[index] * vegaUnit;
        }

        if (!rhos.IsEmpty)
        {
            annuity?.WriteRateDerivatives(byAnnuity, steps, work);
        }

        for (int key = 0; key < rhos.Length; key++)
        {
            rhos[key] += Rho(greeks.KeyRates[key], work.ByForward, LastMaturity - period);
        }
    }
}
