using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Learning;
using Nestor.Quant.Draws;
using Nestor.Quant.Measures;
using Nestor.Quant.Options;
using Nestor.Quant.Smoothers;

namespace Nestor.Metamodels.Portfolios;

/// <summary>
/// Learns a book of options' losses from the state at the horizon. It draws the scenarios again from the seed.
/// </summary>
internal sealed class PortfolioFitter(IBlobStore blobs, ComputeThreads threads, Devices devices, HostSettings settings)
{
    /// <summary>The scenarios that the features are standardised on.</summary>
    private const int Sample = 8192;

    public async Task FitAsync(
        FitPortfolioRequest request,
        Func<FitPortfolioResponse, Task> send,
        CancellationToken cancellation
    )
    {
        double[] labels = await blobs.ReadNumbersAsync(request.Labels, cancellation);
        var bench = new Workbench(threads, cancellation);
        Task<(double[] Losses, FitPortfolioResponse Response)> work = ComputeThreads.OnOwnThreadAsync(() =>
            Fit(request.Spec, labels, bench, cancellation)
        );
        while (await Task.WhenAny(work, Task.Delay(1000, cancellation)) != work)
        {
            cancellation.ThrowIfCancellationRequested();
            await send(new FitPortfolioResponse { Stage = bench.Phase.ToString().ToLowerInvariant() });
        }

        try
        {
            var (losses, response) = await work;
            response.Losses = await blobs.PutNumbersAsync(losses, cancellation);
            await send(response);
        }
        catch (LearningException error)
        {
            throw new RpcException(new Status(StatusCode.FailedPrecondition, error.Message));
        }
    }

    private (double[] Losses, FitPortfolioResponse Response) Fit(
        RunSpec spec,
        double[] labels,
        Workbench bench,
        CancellationToken cancellation
    )
    {
        Portfolio portfolio = spec.ToPortfolio();
        Allocation allocation = Allocation.Of(spec)!;
        var key = new StreamKey(spec.Seed, Purpose.OuterScenarios);
        var first = (int)allocation.FirstSimulated;
        ProcedureSpec procedure = spec.Procedure;
        using var paths = new ThreadLocal<PortfolioPaths>(() => new PortfolioPaths(portfolio, settings.VectorWidth));
        StateFeatures features = bench.Time(() =>
            new StateFeatures(portfolio, paths.Value!.States(key, first, Math.Min(labels.Length, Sample)))
        );
        float[] Features(int from, int count) => features.Of(paths.Value!.States(key, from, count));
        var set = new TrainingSet(labels, features.Width, (from, count) => Features(first + from, count));

        // A network's trainer runs its own parts, so its time is taken from end to end.
        using StateNetwork? network = procedure.SingleStage is null
            ? null
            : bench.Time(() =>
                StateNetwork.Train(
                    set,
                    procedure.SingleStage.Metamodel,
                    spec.Seed,
                    devices.For(spec.Device),
                    threads,
                    cancellation
                )
            );
        ISmoother fit = network
            ?? procedure.Regression?.ToPolynomials(portfolio).Fit(set, bench)
            ?? procedure.Krr?.ToKernelRidge(set.Width, set.Count).Fit(set, bench)
            ?? (
                procedure.Knn is { } knn
                    ? NearestNeighbours.Fit(set, knn.HasNeighbours ? knn.Neighbours : null, bench)
                    : NadarayaWatson.Fit(set, procedure.Kernel.HasBandwidth ? procedure.Kernel.Bandwidth : null, bench)
            );

        bench.Phase = FitPhase.Prediction;
        int size = procedure.IsLocal() ? 512 : 8192;
        double[] losses =
        [
            .. bench
                .MapRows((int)allocation.Measured, size, (from, count) => fit.Predict(Features(from, count)))
                .SelectMany(part => part),
        ];
        return (
            losses,
            new FitPortfolioResponse
            {
                Pulls =
                {
                    bench
                        .MapRows(Math.Min(losses.Length, FitNoise.Scenarios), size, (from, count) =>
                            fit.Pulls(Features(from, count))
                        )
                        .SelectMany(part => part),
                },
                Tuned =
                {
                    fit.Choices.Select(choice => new TunedSetting
                    {
                        Name = choice.Name,
                        Value = choice.Value,
                        AtLimit = choice.AtLimit,
                    }),
                },
                Seconds = new PhaseSeconds
                {
                    Tuning = bench.Seconds(FitPhase.Tuning),
                    Fitting = bench.Seconds(FitPhase.Fitting),
                    Prediction = bench.Seconds(FitPhase.Prediction),
                },
            }
        );
    }
}
