using System.Diagnostics;
using Nestor.Api.Specs;
using Nestor.Quant.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.Options;
using Nestor.Quant.Simd;
using Nestor.Risk.Books;
using Nestor.Risk.Retirement;

namespace Nestor.Risk.Runs;

internal static class KernelSpeed
{
    /// <summary>Path steps a second on one of this machine's threads, from a few milliseconds of the kernel.</summary>
    public static double Of(RunSpec spec, ReadBook? book, VectorWidth width) =>
        spec.Retirement is not null ? OfPlans(spec, width)
        : spec.Options is not null ? Measure(spec.ToPortfolio(), width)
        : Measure(
            book is null
                ? spec.ToPricingModel()
                : new BookProducts(spec).ModelOf(book.Policies.MaxBy(policy => policy.Remaining)!),
            spec.Procedure.Standard
                ?? Procedures
                    .Standard(Procedures.UsualInner, spec.Procedure.Staged()?.Sampling ?? Sampling.Antithetic)
                    .Standard,
            width
        );

    private static double Measure(PricingModel model, StandardSpec inner, VectorWidth width)
    {
        ControlVariate? control = inner.Sampling == Sampling.Controlled ? new(model, width, rough: true) : null;
        var kernel = InnerKernel.Create(
            model,
            new StreamKey(0, Purpose.Valuation),
            inner.ToSampling().Antithetic,
            values: false,
            width,
            control
        );
        return Best(() =>
        {
            long before = kernel.PathSteps;
            kernel.Simulate(
                new ValuationNodes(0, [0], new PolicyStates(1, model.Contract.AtStart), [0]),
                0,
                2_000_000 / (model.Contract.Term + 20),
                [default],
                CancellationToken.None
            );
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

    private static double Best(Func<double> work) =>
        Enumerable
            .Range(0, 4)
            .Max(_ =>
                Stopwatch.GetTimestamp() is var start ? work() / Stopwatch.GetElapsedTime(start).TotalSeconds : 0
            );
}
