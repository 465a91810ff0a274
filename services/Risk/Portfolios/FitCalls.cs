using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant.Options;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Portfolios;

/// <summary>
/// Has the Metamodels service fit a book's noisy losses. A fit takes seconds, so one that is cut short starts again.
/// </summary>
internal sealed class FitCalls(Peers peers, IBlobStore blobs)
{
    private const double SecondsWork = 2e9;

    /// <summary>Roughly, in path steps; 0 for a procedure that fits nothing.</summary>
    public static double Work(RunSpec spec, Portfolio portfolio)
    {
        if (!spec.Procedure.Learns() || Allocation.Of(spec) is not { } allocation)
        {
            return 0;
        }

        double scenarios = allocation.Simulated;
        double features = StateFeatures.Kinds(portfolio).Length;
        double drawing =
            (scenarios + allocation.Measured)
            * ((20 * features) + PortfolioPaths.Work(portfolio, Schedule.Outer(portfolio)));
        return drawing
            + spec.Procedure switch
            {
                { Regression: { } regression } => Sums(regression.ToPolynomials(portfolio).Count, scenarios, 2),
                { Krr: { } krr } when krr.ToKernelRidge((int)features, (int)scenarios) is var ridge => Sums(
                    ridge.Centres,
                    scenarios + (12.0 * ridge.TuningExamples((int)scenarios)),
                    8 + (features / 4)
                ) + (300 * Math.Pow(ridge.Centres, 3)),
                { SingleStage: { } network } => 20_000.0 * network.Metamodel.EpochsFor((int)scenarios) * scenarios,
                _ => (allocation.Measured + (spec.Procedure.Knn is null ? 30_000 : 12_000))
                    * scenarios
                    * (2 + (features / 4)),
            };

        static double Sums(double terms, double rows, double each) => rows * terms * ((terms / 12) + (2 * each));
    }

    public async Task<(double[] Losses, FitPortfolioResponse Fit)> FitAsync(
        RunContext context,
        double[] labels,
        double work
    )
    {
        FitPortfolioResponse fit = await peers.PatientlyAsync(
            Peers.Metamodels,
            context.Run.Id,
            context,
            async invoker =>
            {
                context.Progress.Stage = "fitting";
                var request = new FitPortfolioRequest
                {
                    Spec = context.Run.Spec,
                    Labels = await blobs.PutNumbersAsync(labels, context.Cancellation),
                };
                using var call = new TrainingService.TrainingServiceClient(invoker).FitPortfolio(
                    request,
                    cancellationToken: context.Cancellation
                );
                await foreach (FitPortfolioResponse update in call.ResponseStream.ReadAllAsync(context.Cancellation))
                {
                    if (update.Losses.Length > 0)
                    {
                        return update;
                    }

                    // A search has no known length, so each second counts for its usual work, and never for all that is
                    // left.
                    context.Progress.Stage = update.Stage == "fitting" ? update.Stage : $"fitting, {update.Stage}";
                    Count(Math.Min(SecondsWork, work / 3));
                }

                throw new RpcException(new Status(StatusCode.Unavailable, "The fit ended with no result."));
            }
        );
        Count(work);
        return (await blobs.ReadNumbersAsync(fit.Losses, context.Cancellation), fit);

        void Count(double done)
        {
            context.Progress.Add(done, here: true);
            work -= done;
        }
    }
}
