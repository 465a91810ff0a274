using System.Numerics.Tensors;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Gives a policy's simulated figures less a surface's, over the chance that it was checked. Until the next check, that
/// gap stays the same share of the policy's size. A surface's error changes slowly while inner noise is new at every
/// date, so spending a span's paths at its first date cuts the noise in a loss by the length of the span.
/// </summary>
public sealed class ErrorValuer : ILiabilityValuer
{
    private readonly SurfaceKernel surface;
    private readonly ILiabilityValuer simulated;
    private readonly CheckedDates dates;

    /// <summary>The policy is checked wherever the chance is above this.</summary>
    private readonly double luck;

    private Sensitivities? learnt;

    /// <summary>Each estimate's last gaps, over the size; empty if the policy was not checked then.</summary>
    private double[][] gaps = [];

    private double[] sizes = [];

    /// <param name="simulated">It gives the whole and each half of its samples.</param>
    public ErrorValuer(
        Annuity contract,
        SurfaceKernel surface,
        ILiabilityValuer simulated,
        CheckedDates dates,
        KeyedRandom random
    )
    {
        this.surface = surface;
        this.simulated = simulated;
        this.dates = dates;
        luck = random.Uniform();
        surface.Start(contract, IsChecked);
    }

    public int Estimates => simulated.Estimates;

    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        if (!found.Liability.IsEmpty)
        {
            CheckLiability(nodes, found);
            return;
        }

        PolicyStates states = nodes.Policies;
        sizes = sizes.Length > 0 ? sizes : new double[states.Guarantee.Length];
        TensorPrimitives.Add(states.Invested, states.Guarantee, sizes);
        TensorPrimitives.Add(sizes, PolicyStates.Tiny, sizes);
        if (nodes.Period % dates.Spacing == 0)
        {
            gaps = IsChecked(nodes.Period) ? CheckGreeks(nodes, found) : [];
        }

        for (int estimate = 0; estimate < Estimates; estimate++)
        {
            found.AllFactors(estimate).Clear();
            for (int greek = 0; gaps.Length > 0 && greek < found.Factors; greek++)
            {
                ReadOnlySpan<double> gap = gaps[estimate].AsSpan(greek * sizes.Length, sizes.Length);
                TensorPrimitives.Multiply(gap, sizes, found.Column(greek, estimate));
            }
        }
    }

    private bool IsChecked(int period) => luck < dates.ChanceAt(period);

    private double[][] CheckGreeks(in ValuationNodes nodes, Sensitivities found)
    {
        Sensitivities fitted = learnt ??= found.OfSameShape();
        surface.Value(nodes, fitted);
        simulated.Value(nodes, found);
        double[][] shares = new double[Estimates][];
        for (int estimate = 0; estimate < Estimates; estimate++)
        {
            double[] gap = found.AllFactors(estimate).ToArray();
            TensorPrimitives.Subtract(gap, fitted.AllFactors(estimate: 0), gap);
            double chance = dates.ChanceAt(nodes.Period);
            for (int i = 0; i < gap.Length; i++)
            {
                gap[i] /= chance * sizes[i % sizes.Length];
            }

            shares[estimate] = gap;
        }

        return shares;
    }

    private void CheckLiability(in ValuationNodes nodes, Sensitivities found)
    {
        Sensitivities fitted = found.OfSameShape();
        surface.Value(nodes, fitted);
        simulated.Value(nodes, found);
        for (int estimate = 0; estimate < Estimates; estimate++)
        {
            Span<double> liability = found.LiabilityUnder(estimate);
            TensorPrimitives.Subtract(liability, fitted.Liability, liability);
        }
    }
}
