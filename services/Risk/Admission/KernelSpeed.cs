using System.Diagnostics;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Quant.MonteCarlo;
using Nestor.Quant.Options;
using Nestor.Quant.Simd;
using Nestor.Quant.Valuation;
using Nestor.Risk.Retirement;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Admission;

internal static class KernelSpeed
{
    /// <summary>Path steps a second on one of this machine's threads, from a few milliseconds of the kernel.</summary>
    public static double Of(PlannedRun planned, VectorWidth width)
    {
        RunSpec spec = planned.Spec;
        if (spec.Retirement is not null)
        {
            return OfPlans(spec, width);
        }

        if (spec.Options is not null)
        {
            return Measure(spec.ToPortfolio(), width);
        }

        var run = new AnnuityRun(spec);
        PricingModel model = run.Products.ModelOf(planned.Longest ?? run.OwnBook!.Policies[0]);
        var usual = new Valuer.MonteCarlo(Procedures.UsualInner, Sampling.Antithetic);
        return Measure(model, run.DirectValuer as Valuer.MonteCarlo ?? usual, width);
    }

    private static double Measure(PricingModel model, Valuer.MonteCarlo inner, VectorWidth width)
    {
        ControlVariate? control = inner.Method == Sampling.Controlled ? new(model, width, rough: true) : null;
        var key = new StreamKey(0, Purpose.Valuation);
        var kernel = InnerKernel.Create(model, key, inner.Sampling.Antithetic, values: false, width, control);
        int samples = 2_000_000 / (model.Contract.Term + 20);
        return Best(() =>
        {
            long before = kernel.PathSteps;
            kernel.Simulate(model.Today.AsNodes(model), 0, samples, CancellationToken.None);
            return kernel.PathSteps - before;
        });
    }

    /// <summary>In the units of <see cref="PortfolioPaths.Work"/>.</summary>
    private static double Measure(Portfolio portfolio, VectorWidth width)
    {
        OptionKernel kernel = new PortfolioPaths(portfolio, width).Inner;
        double each = PortfolioPaths.Work(portfolio, Schedule.Inner(portfolio));
        PathRange range = new(0, 0, 0, (int)Math.Max(2e6 / each, 16));
        return Best(() =>
            kernel
                .Simulate(
                    new StreamKey(0, Purpose.Valuation),
                    portfolio.InitialState(),
                    [range],
                    antithetic: false,
                    CancellationToken.None
                )
                .Length
            * range.Count
            * each
        );
    }

    /// <summary>In the units of <see cref="PlansJob.WorkOf"/>.</summary>
    private static double OfPlans(RunSpec spec, VectorWidth width)
    {
        var kernel = spec.ToPlanKernel(0, width);
        var plans = Enumerable.Repeat(spec.Retirement.ToPlan(), 200).ToArray();
        return Best(() => PlansJob.WorkOf(spec, kernel.Lasting(plans, 0, 256, CancellationToken.None).Length, 256));
    }

    private static double Best(Func<double> work)
    {
        double best = 0;
        for (int attempt = 0; attempt < 4; attempt++)
        {
            long start = Stopwatch.GetTimestamp();
            double done = work();
            best = Math.Max(best, done / Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return best;
    }
}
