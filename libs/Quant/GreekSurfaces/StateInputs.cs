using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Markets;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// What a surface is told of one policy's states at a date: how far in the money each is, its account's risk, its
/// curve, and the market's state. Nothing later than that date comes in.
/// </summary>
/// <param name="nodes">How many states it is given at a time, always of the same scenarios.</param>
internal sealed unsafe class StateInputs(SurfaceLayout layout, int nodes)
{
    public const int FirstOfCurve = FirstOfAccount + AccountRisk.Inputs;

    /// <summary>Before it come a 1, three measures of the fund against the guarantee, and the balance.</summary>
    private const int FirstOfAccount = 5;

    /// <summary>About a year's volatility, over which a ratchet's kink is smoothed.</summary>
    private const float RatchetSpread = 0.12f;

    private const double UsualRate = 0.04;

    // The yearly rates that count as 1: of the curve's level, and of a gap between two maturities.
    private const double LevelUnit = 0.02;
    private const double SlopeUnit = 0.015;

    private readonly double[] sizes = new double[FloatRows.Padded(nodes)];

    /// <summary>F⁺ and B, over the size.</summary>
    private readonly FloatRows amounts = new(2, nodes);

    /// <summary>The curve's and the market's inputs at each date, which every policy shares.</summary>
    private readonly Dictionary<(RatePaths?, int), float[]> markets = [];

    private int[] funds = [];

    public FloatRows Inputs { get; } = new(layout.Inputs, nodes);

    public AccountRisk Account { get; } = new(layout.Market, nodes);

    /// <summary>F⁺ + G. The liability and its rhos are learnt as shares of it.</summary>
    public ReadOnlySpan<double> Sizes => sizes;

    /// <summary>F⁺ over the size.</summary>
    public ReadOnlySpan<float> FundShares => amounts[0];

    private FloatRows MarketRows => Inputs.Slice(FirstOfCurve, layout.Inputs - FirstOfCurve);

    /// <summary>Call it before a contract's first states.</summary>
    public void Start(Annuity contract)
    {
        funds = contract.Rebalances ? [] : contract.HeldFunds();
        Account.Hold(layout.Market.FundsOf(contract.Allocation, contract.Rebalances));
        Account.Shares.All.Fill(1);
        foreach (var (place, fund) in funds.Index())
        {
            Account.Shares[place].Fill((float)contract.Allocation[fund]);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Read(in ValuationNodes states, PolicyProfile profile)
    {
        PolicyStates policies = states.Policies;
        for (int place = 0; funds.Length > 1 && states.Account is not null && place < funds.Length; place++)
        {
            states.Account.WriteShares(funds[place], Account.Shares[place]);
        }

        if (!markets.TryGetValue((states.Rates, states.Period), out float[]? known))
        {
            ReadMarket(states);
            markets[(states.Rates, states.Period)] = MarketRows.All.ToArray();
        }

        known?.CopyTo(MarketRows.All);
        ReadAmounts(policies.Invested, policies.Guarantee, policies.BalanceLeft);
        Describe(profile.Strike(states.Period), profile.Spread(states.Period));
    }

    /// <summary>Takes padded columns of F⁺, G and B.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void ReadAmounts(ReadOnlySpan<double> invested, ReadOnlySpan<double> guarantee, ReadOnlySpan<double> balance)
    {
        ReadOnlySpan<Vector<double>> fund = Columns.ReadVectors(invested);
        ReadOnlySpan<Vector<double>> guaranteed = Columns.ReadVectors(guarantee)[..fund.Length];
        ReadOnlySpan<Vector<double>> left = Columns.ReadVectors(balance)[..fund.Length];
        Span<Vector<double>> size = Columns.Vectors(sizes)[..fund.Length];
        var tiny = new Vector<double>(PolicyStates.Tiny);
        Vector<float>* fundShare = amounts.VectorsOf(0);
        Vector<float>* balanceShare = amounts.VectorsOf(1);
        for (int i = 0; i < fund.Length; i += 2)
        {
            size[i] = fund[i] + guaranteed[i] + tiny;
            size[i + 1] = fund[i + 1] + guaranteed[i + 1] + tiny;
            Vector<double> first = Vector<double>.One / size[i];
            Vector<double> second = Vector<double>.One / size[i + 1];
            *fundShare++ = Vector.Narrow(fund[i] * first, fund[i + 1] * second);
            *balanceShare++ = Vector.Narrow(left[i] * first, left[i + 1] * second);
        }
    }

    /// <summary>Takes one state's curve and market.</summary>
    /// <param name="logPriceAt">Gives ln P(t, t+n) for a maturity of n periods.</param>
    public void ReadMarket(int node, Func<int, double> logPriceAt, in MarketState state)
    {
        double ZeroRate(int tenor) => -logPriceAt(tenor) * layout.Market.PeriodsInYear / tenor;
        int middle = layout.Tenors.Length / 2;
        double level = ZeroRate(layout.Tenors[middle]);
        for (int place = 0; place < layout.Tenors.Length; place++)
        {
            double input =
                place == middle
                    ? (level - UsualRate) / LevelUnit
                    : (ZeroRate(layout.Tenors[place]) - level) / SlopeUnit;
            Inputs[FirstOfCurve + place][node] = (float)input;
        }

        if (layout.HasState)
        {
            Inputs[layout.Inputs - 1][node] = (float)layout.FirstIndex.StateCoordinate(state[0]);
        }
    }

    /// <summary>Completes the inputs, once the shares, the amounts and the market have been read.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Describe(double strike, double spread)
    {
        FloatRows inputs = Inputs;
        Account.Describe(inputs.Slice(FirstOfAccount, AccountRisk.Inputs));
        var covering = new Vector<float>((float)strike);
        var width = new Vector<float>((float)spread);
        nint vectors = inputs.Vectors;
        Vector<float>* amount = amounts.VectorsOf(0);
        Vector<float>* input = inputs.VectorsOf(0);
        for (nint i = 0; i < vectors; i++, amount++, input++)
        {
            Vector<float> fund = amount[0];
            Vector<float> guarantee = Vector<float>.One - fund;
            Vector<float> owed = covering * guarantee;
            input[0] = Vector<float>.One;
            input[vectors] = (fund - guarantee) * 2.5f;
            input[2 * vectors] = Bounded(fund - owed, width * (fund + owed));
            input[3 * vectors] = Bounded(fund - guarantee, new Vector<float>(RatchetSpread));
            input[4 * vectors] = amount[vectors] * 4f;
        }
    }

    /// <summary>A gap in units of its width while it is small, and never beyond ±1.5.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector<float> Bounded(Vector<float> gap, Vector<float> width)
    {
        Vector<float> squares = Vector.FusedMultiplyAdd(gap, gap, width * width) + new Vector<float>(1e-30f);
        return gap * 1.5f / Vector.SquareRoot(squares);
    }

    private void ReadMarket(in ValuationNodes states)
    {
        Dictionary<int, double[]> columns = [];
        foreach (int tenor in layout.Tenors)
        {
            columns[tenor] = states.Rates?.LogPrices(states.Period, tenor).ToArray() ?? [];
        }

        bool isFlat = states.Rates is null;
        for (int node = 0; node < states.Count; node++)
        {
            ReadMarket(
                node,
                tenor => isFlat ? layout.Market.LogPrices[tenor] : columns[tenor][node],
                states.Market[node]
            );
        }
    }
}
