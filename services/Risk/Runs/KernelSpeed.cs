using System.Diagnostics;
using Nestor.Quant.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Risk.Runs;

internal static class KernelSpeed
{
    /// <summary>Path steps a second on one of this machine's threads, from a few milliseconds of the kernel.</summary>
    public static double Measure(PricingModel model, bool antithetic, VectorWidth width)
    {
        var kernel = InnerKernel.Create(model, new StreamKey(0, Purpose.Valuation), antithetic, values: false, width);
        var origin = new Origins(0, [0], new PolicyStates(1, model.Contract.AtIssue), [0]);
        double best = 0;
        for (int trial = 0; trial < 4; trial++)
        {
            long start = Stopwatch.GetTimestamp(), before = kernel.PathSteps;
            kernel.Simulate(origin, 0, 2_000_000 / (model.Contract.Term + 20), [default], CancellationToken.None);
            best = Math.Max(best, (kernel.PathSteps - before) / Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return best;
    }
}
