using System.Numerics;
using Nestor.Quant.Contracts;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Values policies from a <see cref="GreekSurface"/>, one after another, along one block of scenarios. An instance owns
/// its buffers, so each thread needs its own.
/// </summary>
public sealed class SurfaceKernel(GreekSurface surface, int scenarios) : ILiabilityValuer
{
    /// <summary>The dates whose weights are found together.</summary>
    private const int Dates = 12;

    private readonly SurfaceLayout layout = surface.Layout;
    private readonly ProfileNetwork profiles = new(surface.Layers, Dates);
    private readonly StateNetwork network = new(surface.Layout, scenarios);
    private readonly StateInputs states = new(surface.Layout, scenarios);
    private readonly FloatRows deltas = new(surface.Layout.Indices, scenarios);

    /// <summary>The dates whose weights are at hand.</summary>
    private readonly List<int> prepared = new(Dates);

    private PolicyProfile? profile;
    private Predicate<int> isExpected = _ => true;

    public int Estimates => 1;

    /// <summary>Takes the next policy.</summary>
    /// <param name="expects">Whether a date will be asked for. It saves work, and changes no figure.</param>
    public void Start(Annuity contract, Predicate<int> expects)
    {
        profile = new PolicyProfile(contract, layout.Market.PeriodsInYear);
        isExpected = expects;
        prepared.Clear();
        states.Start(contract);
    }

    /// <summary>The sensitivities are the deltas and then the rhos, for as many as there is room.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Value(ValuationNodes nodes, Sensitivities found)
    {
        FloatRows weights = WeightsAt(nodes.Period, nodes.Policies.Contract.Term);
        states.Read(nodes, profile!);
        network.Run(weights, states.Inputs);
        states.Account.ShareOut(network.Outputs.Slice(1, AccountRisk.Terms), deltas);
        for (int greek = 0; greek < found.Factors; greek++)
        {
            Span<double> column = found.Column(greek, estimate: 0);
            if (greek < layout.Indices)
            {
                ToMoney(deltas.Slice(greek, 1), OutputUnits.Money, nodes.Policies.Invested, column);
            }
            else
            {
                FloatRows rho = network.Outputs.Slice(SurfaceLayout.FirstRho + greek - layout.Indices, 1);
                ToMoney(rho, OutputUnits.Rho, states.Sizes, column);
            }
        }

        ToMoney(network.Outputs, OutputUnits.Money, states.Sizes, found.Liability);
    }

    /// <summary>Writes a row's outputs times their unit and each state's amount.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static unsafe void ToMoney(in FloatRows row, double unit, ReadOnlySpan<double> amounts, Span<double> column)
    {
        Span<Vector<double>> money = Columns.Vectors(column);
        ReadOnlySpan<Vector<double>> scale = Columns.ReadVectors(amounts)[..money.Length];
        Vector<float>* output = row.VectorsOf(0);
        for (int i = 0; i + 1 < money.Length; i += 2, output++)
        {
            Vector.Widen(*output * (float)unit, out Vector<double> low, out Vector<double> high);
            money[i] = low * scale[i];
            money[i + 1] = high * scale[i + 1];
        }
    }

    private FloatRows WeightsAt(int period, int term)
    {
        if (!prepared.Contains(period))
        {
            prepared.Clear();
            for (int date = period; date < term && prepared.Count < Dates; date++)
            {
                if (date == period || isExpected(date))
                {
                    profile!.Write(date, profiles.Profiles[prepared.Count]);
                    prepared.Add(date);
                }
            }

            profiles.Run();
        }

        return profiles.WeightsOf(prepared.IndexOf(period));
    }
}
