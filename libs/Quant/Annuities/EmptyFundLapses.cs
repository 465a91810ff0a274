using System.Numerics;
using System.Numerics.Tensors;
using Nestor.Quant.Draws;

namespace Nestor.Quant.Annuities;

/// <summary>
/// A rough measure of the GMWB claims that go unpaid because policies lapse after their fund has run out.
/// The contract's rule allows such lapses, but nobody gives up an income that costs nothing.
/// </summary>
/// <param name="Paid">The present value of the claims under the contract's rule.</param>
/// <param name="Lapsed">How much higher that would be if no policy with an empty fund lapsed.</param>
public readonly record struct EmptyFundLapses(double Paid, double Lapsed)
{
    /// <summary>A multiple of every vector width. The measure decides only a warning, so few will do.</summary>
    private const int Paths = 256;

    public double Share => Lapsed > 0 ? Lapsed / (Paid + Lapsed) : 0;

    /// <summary>
    /// On risk-neutral lognormal paths at the market's typical volatility, which are the same for any seed.
    /// </summary>
    public static EmptyFundLapses Of(PricingModel model, int period, PolicyState start)
    {
        Annuity contract = model.Contract with { NetFee = 0 };
        if (contract.Rider != Rider.Gmwb || contract.Lapse.Schedule.Count == 0)
        {
            return default;
        }

        int lanes = Vector<double>.Count;
        var states = new PolicyStates(Paths, start).Vectors;

        // Of each path: the policies that would be in force without those lapses, for each one that is.
        Vector<double>[] restored = [.. states.Select(_ => Vector<double>.One)];
        var random = new KeyedRandom(0, Purpose.Valuation);
        float[] normals = new float[Paths];
        double volatility = model.Market.TypicalVolatility;
        double drift = model.Market.Rate - (volatility * volatility / 2);
        double[] shocks = new double[Paths];
        double paid = 0;
        double lapsed = 0;
        for (int t = period; t < contract.Term; t++)
        {
            var now = new ContractRule(contract, t);
            var next = new ContractRule(contract, t + 1);
            double discount = Math.Exp(-model.Market.Rate * (t + 1 - period)) / Paths;
            random.Normals(normals);
            TensorPrimitives.ConvertChecked<float, double>(normals, shocks);
            for (int i = 0; i < states.Length; i++)
            {
                Vector<double> staying = Vector.Max(
                    now.Persistence(states[i]) / contract.Survival(t),
                    new Vector<double>(0.01)
                );
                Vector<long> empty = Vector.Equals(now.Invested(states[i]), Vector<double>.Zero);
                restored[i] = Vector.ConditionalSelect(empty, restored[i] / staying, restored[i]);
                Vector<double> growth = Vector.Exp(
                    new Vector<double>(drift) + (volatility * new Vector<double>(shocks, i * lanes))
                );
                states[i] = now.Advance(states[i], growth);
                Vector<double> claim = discount * next.CashFlow(states[i]);
                paid += Vector.Sum(claim);
                lapsed += Vector.Sum(claim * (restored[i] - Vector<double>.One));
            }
        }

        return new EmptyFundLapses(paid, lapsed);
    }
}
