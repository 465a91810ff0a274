using System.Numerics.Tensors;
using Nestor.Quant.Contracts;
using Nestor.Quant.Draws;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;

namespace Nestor.Quant.MultiFactor;

/// <summary>
/// Values some policies on the same paths. Drawing a market costs several times as much as running a contract along it,
/// so each vector of paths is drawn once and serves them all.
/// </summary>
internal sealed class GroupValuation<V>
    where V : unmanaged, ILanes<V>
{
    private readonly FactorKernel<V> kernel;
    private readonly PolicyPaths<V>[] policies;
    private readonly int[] parts;
    private readonly int[] funds;
    private readonly int period;
    private readonly int steps;

    // One vector's samples, at [figure × lanes + lane]. The fees come last.
    private readonly double[] ofPolicy;
    private readonly double[][] ofParts;
    private readonly double[] ofWhole;

    public GroupValuation(FactorKernel<V> kernel, CapitalMarket market, IReadOnlyList<GroupMember> members)
    {
        this.kernel = kernel;
        period = members[0].Point.Period;
        policies = [.. members.Select(member => Start(member, market))];
        parts = [.. members.Select(member => member.Part)];
        funds = [.. policies.SelectMany(policy => policy.Account.PricedFunds).Distinct()];
        steps = policies.Max(policy => policy.Term) - period;
        ReadOnlySpan<double> curve = market.LogPrices[period..(policies.Max(policy => policy.LastMaturity) + 1)];
        for (int lane = 0; lane < V.Count; lane++)
        {
            kernel.Paths.Place(lane, curve, members[0].Point.Market);
        }

        int figures = Figures.Count(kernel.Greeks);
        ofPolicy = new double[(figures + 1) * V.Count];
        ofWhole = new double[ofPolicy.Length];
        ofParts = [.. Enumerable.Range(0, parts.Max() + 1).Select(_ => new double[ofPolicy.Length])];
        Sums = new GroupSums(
            [.. policies.Select(_ => new FigureSums(figures))],
            [.. ofParts.Select(_ => new FigureSums(figures))],
            new FigureSums(figures),
            new SampleBatches(figures)
        );
    }

    public GroupSums Sums { get; }

    /// <param name="lanes">At most a vector's.</param>
    [MethodImpl(AggressiveOptimization)]
    public void AddSamples(StreamKey key, int first, int lanes)
    {
        for (int lane = 0; lane < V.Count; lane++)
        {
            kernel.Paths.Name(lane, scenario: 0, first + lane);
        }

        kernel.Paths.Draw(key, period, steps, funds);
        for (int member = 0; member < policies.Length; member++)
        {
            policies[member].Sample(kernel.Paths, period, kernel.Work, ofPolicy);
            Sums.Members[member].Add(ofPolicy, V.Count, lanes);
            TensorPrimitives.Add<double>(ofParts[parts[member]], ofPolicy, ofParts[parts[member]]);
            kernel.PathSteps += (long)lanes * kernel.Paths.Sets.Length * (policies[member].Term - period);
        }

        Array.Clear(ofWhole);
        for (int part = 0; part < ofParts.Length; part++)
        {
            Sums.Parts[part].Add(ofParts[part], V.Count, lanes);
            TensorPrimitives.Add<double>(ofWhole, ofParts[part], ofWhole);
            Array.Clear(ofParts[part]);
        }

        Sums.Whole.Add(ofWhole, V.Count, lanes);
        for (int figure = 0; figure <= Sums.Batches.Fees; figure++)
        {
            for (int lane = 0; lane < lanes; lane++)
            {
                Sums.Batches.Add(figure, first + lane, ofWhole[(figure * V.Count) + lane]);
            }
        }
    }

    private PolicyPaths<V> Start(GroupMember member, CapitalMarket market)
    {
        var policy = new PolicyPaths<V>(member.Model, market, kernel.Greeks, member.Control);
        var states = new PolicyStates(member.Model.Contract, period, 1, member.Point.Policy);
        for (int lane = 0; lane < V.Count; lane++)
        {
            policy.Place(lane, states, scenario: 0);
        }

        return policy;
    }
}
