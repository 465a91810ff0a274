using System.Numerics.Tensors;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;

namespace Nestor.Quant.Valuation;

/// <summary>
/// A rough measure of the withdrawal claims that go unpaid because policies lapse after their fund has run out.
/// The contract's rule allows such lapses, but nobody gives up an income that costs nothing.
/// </summary>
/// <param name="Paid">The present value of the claims under the contract's rule.</param>
/// <param name="Lapsed">How much higher that would be if no policy with an empty fund lapsed.</param>
public readonly record struct EmptyFundLapses(double Paid, double Lapsed)
{
    /// <summary>A multiple of every vector width. The measure decides only a warning, so few will do.</summary>
    private const int Paths = 256;

    /// <summary>Keeps the measure finite when every policy lapses at once.</summary>
    private const double LeastStaying = 0.01;

    public double Share => Lapsed > 0 ? Lapsed / (Paid + Lapsed) : 0;

    /// <summary>
    /// Uses risk-neutral lognormal paths at the market's typical volatility, which are the same for any seed.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static EmptyFundLapses Of(PricingModel model, int period, PolicyState start)
    {
        Annuity contract = model.Contract with { NetFee = 0 };
        if (contract.Benefit.WithdrawalRate == 0 || contract.Benefit.LastsForLife || contract.Lapse.IsNone)
        {
            return default;
        }

        var states = new PolicyStates(contract, period, Paths, start);
        var random = new KeyedRandom(0, Purpose.Valuation);
        double volatility = model.Market.TypicalVolatility;
        double drift = model.Market.Rate - (volatility * volatility / 2);
        float[] normals = new float[Paths];
        double[] growth = new double[Paths];

        // On each path, the policies that would be in force without those lapses, for each one that is.
        double[] restored = [.. Enumerable.Repeat(1.0, Paths)];
        double paid = 0;
        double lapsed = 0;
        for (int t = period; t < contract.Term; t++)
        {
            random.Normals(normals);
            for (int path = 0; path < Paths; path++)
            {
                growth[path] = drift + (volatility * normals[path]);
                if (states.Invested[path] == 0)
                {
                    restored[path] /= Math.Max(states.Persistence[path] / contract.Survival(t), LeastStaying);
                }
            }

            TensorPrimitives.Exp<double>(growth, growth);
            states.Advance(growth);
            double discount = model.Market.Curve.Discount(t + 1 - period) / Paths;
            for (int path = 0; path < Paths; path++)
            {
                double claim = discount * states.CashFlow[path];
                paid += claim;
                lapsed += claim * (restored[path] - 1);
            }
        }

        return new EmptyFundLapses(paid, lapsed);
    }
}
