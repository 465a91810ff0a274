using System.Numerics.Tensors;
using Nestor.Quant.Markets;
using Nestor.Quant.Metamodels;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>Values a stored book at its valuation date, after moves of the market. Threads may share one.</summary>
public sealed class MovedBook
{
    /// <summary>The moves that are valued together.</summary>
    private const int Lanes = FloatRows.Unit;

    private readonly SurfaceLayout layout;
    private readonly double[] offsets;
    private readonly Holder[] holders;

    public MovedBook(SurfaceLayout layout, Weights weights)
    {
        this.layout = layout;
        offsets = weights[StoredBook.Offsets].Values;
        double[][] rows = [.. weights[StoredBook.Policies].Values.Chunk(StoredPolicy.Length(layout.Market))];
        StoredPolicy[] policies = Array.ConvertAll(rows, row => new StoredPolicy(row));
        var profiles = new ProfileNetwork(GreekSurface.From(layout, weights).Layers, policies.Length);
        foreach (var (place, policy) in policies.Index())
        {
            policy.Profile.CopyTo(profiles.Profiles[place]);
        }

        profiles.Run();
        holders = [.. policies.Select((policy, place) => HolderOf(policy, profiles.WeightsOf(place)))];
    }

    /// <summary>For each move: the liability, each delta and each rho.</summary>
    public double[][] Revalue(IReadOnlyList<MarketMove> moves)
    {
        var lanes = new MoveLanes(layout);
        List<double[]> found = [];
        foreach (MarketMove[] together in moves.Chunk(Lanes))
        {
            lanes.Start(together);
            Array.ForEach(holders, lanes.Add);
            found.AddRange(together.Select((_, lane) => lanes.Figures(lane, offsets)));
        }

        return [.. found];
    }

    private Holder HolderOf(StoredPolicy policy, FloatRows weights)
    {
        double[] allocation = policy.Allocation;
        int[] held = [.. Enumerable.Range(0, allocation.Length).Where(fund => allocation[fund] > 0)];
        Fund[] drifting = layout.Market.FundsOf(allocation, policy.Rebalances);
        return new Holder(policy, weights, held, Array.ConvertAll(held, fund => allocation[fund]), drifting);
    }

    /// <summary>A policy, with what no move changes.</summary>
    private sealed record Holder(StoredPolicy Policy, FloatRows Weights, int[] Held, double[] Shares, Fund[] Drifting);

    /// <summary>Sums policies up, with a move in each lane.</summary>
    private sealed class MoveLanes(SurfaceLayout layout)
    {
        private readonly StateInputs states = new(layout, Lanes);
        private readonly StateNetwork network = new(layout, Lanes);
        private readonly FloatRows deltas = new(layout.Indices, Lanes);
        private readonly double[][] fundGrowth = [.. layout.Market.Funds.Select(_ => new double[Lanes])];
        private readonly double[][] totals = [.. Enumerable.Range(0, layout.Figures).Select(_ => new double[Lanes])];
        private readonly double[] growth = new double[Lanes];
        private readonly double[] invested = new double[Lanes];
        private readonly double[] guarantee = new double[Lanes];
        private readonly double[] balance = new double[Lanes];

        public void Start(MarketMove[] moves)
        {
            CapitalMarket market = layout.Market;
            Array.ForEach(totals, total => Array.Clear(total));
            for (int lane = 0; lane < Lanes; lane++)
            {
                MarketMove move = moves[Math.Min(lane, moves.Length - 1)];
                foreach (var (place, fund) in market.Funds.Index())
                {
                    fundGrowth[place][lane] = fund.GrowthAfter(move.Returns);
                }

                var rates = new ShiftedRates(market, paths: null, [move.ShiftCurve(layout)]);
                states.ReadMarket(lane, tenor => rates.LogPrices(0, tenor)[0], layout.FirstIndex.PriorState(0));
            }
        }

        [MethodImpl(AggressiveOptimization)]
        public void Add(Holder holder)
        {
            Place(holder);
            network.Run(holder.Weights, states.Inputs);
            states.Account.ShareOut(network.Outputs.Slice(1, AccountRisk.Terms), deltas);
            AddTo(totals[0], network.Outputs[0], states.Sizes);
            for (int index = 0; index < layout.Indices; index++)
            {
                AddTo(totals[1 + index], deltas[index], invested);
            }

            for (int key = 0; key < layout.KeyRates.Count; key++)
            {
                AddTo(totals[1 + layout.Indices + key], network.Outputs[SurfaceLayout.FirstRho + key], states.Sizes);
            }
        }

        public double[] Figures(int lane, double[] offsets) =>
            [.. totals.Select((total, figure) => offsets[figure] + (OutputUnits.Of(figure, layout) * total[lane]))];

        [MethodImpl(AggressiveOptimization)]
        private static void AddTo(double[] total, ReadOnlySpan<float> outputs, ReadOnlySpan<double> amounts)
        {
            for (int lane = 0; lane < total.Length; lane++)
            {
                total[lane] += outputs[lane] * amounts[lane];
            }
        }

        [MethodImpl(AggressiveOptimization)]
        private void Place(Holder holder)
        {
            StoredPolicy policy = holder.Policy;
            Array.Clear(growth);
            for (int place = 0; place < holder.Held.Length; place++)
            {
                Columns.AddScaled(growth, holder.Shares[place], fundGrowth[holder.Held[place]]);
            }

            states.Account.Hold(holder.Drifting);
            for (int place = 0; place < holder.Drifting.Length; place++)
            {
                Span<float> shares = states.Account.Shares[place];
                double[] ofFund = fundGrowth[holder.Held[place]];
                for (int lane = 0; lane < Lanes; lane++)
                {
                    shares[lane] = policy.Rebalances ? 1 : (float)(holder.Shares[place] * ofFund[lane] / growth[lane]);
                }
            }

            TensorPrimitives.Multiply(growth, policy.Fund, invested);
            TensorPrimitives.Subtract(invested, policy.Withdrawal, invested);
            TensorPrimitives.Max(invested, 0, invested);
            Array.Fill(guarantee, policy.Guarantee);
            Array.Fill(balance, policy.BalanceLeft);
            states.ReadAmounts(invested, guarantee, balance);
            states.Describe(policy.Strike, policy.Spread);
        }
    }
}
