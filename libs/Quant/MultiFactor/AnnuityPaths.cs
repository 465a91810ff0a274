using Nestor.Quant.Contracts;
using Nestor.Quant.Rates;
using Nestor.Quant.Simd;

namespace Nestor.Quant.MultiFactor;

/// <summary>Prices a life annuity at the term, on each inner path's own curve.</summary>
internal sealed unsafe class AnnuityPaths<V>(LifeAnnuity annuity, HullWhite rates)
    where V : unmanaged, ILanes<V>
{
    private const float Log2E = 1.44269504f;

    /// <summary>In powers of 2. It keeps a price within the range of a float.</summary>
    private const float MostExponent = 100;

    private readonly float[] loadings = [.. annuity.Survivals.Select((_, k) => (float)(Log2E * rates.Loading(k + 1)))];

    /// <summary>log₂ of each payment's survival and convexity, for paths of <see cref="preparedSteps"/>.</summary>
    private readonly float[] logWeights = new float[annuity.Survivals.Count];

    private int preparedSteps = -1;

    public int Payments => loadings.Length;

    /// <summary>Returns the price less the forward price, and leaves each payment's price in the workspace.</summary>
    [MethodImpl(AggressiveOptimization)]
    public V Excess(V* forwards, PathSet<V> paths, int steps, Workspace<V> work)
    {
        Prepare(steps);
        V minusShift = V.Zero - paths.Shifts[steps];
        V* payments = work.Payments;
        V summedForwards = V.Zero;
        V price = V.Zero;
        for (int k = 0; k < loadings.Length; k++)
        {
            summedForwards += forwards[steps + k];
            V exponent = V.Fma(summedForwards, -Log2E, V.Fma(minusShift, loadings[k], logWeights[k]));
            V payment = LaneMath.Exp2(V.Max(V.Min(exponent, MostExponent), -MostExponent));
            payments[k] = payment;
            price += payment;
        }

        return price - (float)annuity.ForwardPrice;
    }

    /// <summary>A forward rate after the term lowers the price of every later payment.</summary>
    /// <param name="byPrice">The liability's derivative in the annuity's price.</param>
    [MethodImpl(AggressiveOptimization)]
    public void WriteRateDerivatives(V byPrice, int steps, Workspace<V> work)
    {
        V* payments = work.Payments;
        V* byForward = work.ByForward + steps;
        V minusLater = V.Zero;
        for (int k = loadings.Length - 1; k >= 0; k--)
        {
            minusLater -= payments[k];
            byForward[k] = byPrice * minusLater;
        }
    }

    private void Prepare(int steps)
    {
        for (int k = 0; steps != preparedSteps && k < logWeights.Length; k++)
        {
            logWeights[k] = (float)(Log2E * (Math.Log(annuity.Survivals[k]) - rates.Convexity(steps, k + 1)));
        }

        preparedSteps = steps;
    }
}
