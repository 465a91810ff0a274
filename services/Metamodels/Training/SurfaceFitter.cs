using System.Diagnostics;
using Nestor.Api.Specs;
using Nestor.Metamodels.Transfers;

namespace Nestor.Metamodels.Training;

/// <summary>Fits a delta surface, from scratch or with another as its prior.</summary>
internal sealed class SurfaceFitter(Sources sources)
{
    public async Task<Weights> FitAsync(Fitting fitting)
    {
        SurfaceBasis basis = fitting.Spec.ToSurfaceBasis();
        SurfaceSums first = new(basis, [.. fitting.Data.Pilot.FirstSums]);
        SurfaceSums second = new(basis, [.. fitting.Data.Pilot.SecondSums]);
        SurfaceSums both = first.Plus(second);
        if (fitting.Metamodel.Transfer is not { } asked)
        {
            return (await TryAsync(null)).Surface.ToWeights();
        }

        Transfer transfer = fitting.Model.Transfer = new Transfer();
        Source? source = await sources.ChooseAsync(fitting, weights => Task.FromResult(Unexplained(weights)));
        List<(DeltaSurface Surface, Trial Trial)> tried =
            asked.Method == TransferMethod.Auto ? [await TryAsync(null)] : [];
        if (source is not null)
        {
            tried.Add(await TryAsync(source));
        }

        var (surface, best) = tried.MinBy(each => each.Trial.HeldOutMse);
        best.Chosen = true;
        if (asked.Method == TransferMethod.Auto && source is not null)
        {
            transfer.Trials.Add(tried.Select(each => each.Trial));
            transfer.HeldOut = fitting.Model.Data.Training + fitting.Model.Data.Validation;
        }

        Lineage.Record(
            fitting.Model,
            best.Method == TransferMethod.Scratch ? Approach.Scratch : new Approach(best.Method, source)
        );
        return surface.ToWeights();

        double Unexplained(Weights weights) =>
            both.Misfit(DeltaSurface.Borrowed(basis, weights).Coefficients(SurfaceTarget.Delta))
            / Math.Max(both.Squares, 1e-100);

        Task<(DeltaSurface Surface, Trial Trial)> TryAsync(Source? prior) =>
            ComputeThreads.OnOwnThreadAsync(() =>
            {
                long start = Stopwatch.GetTimestamp();
                var (fitted, error) = new SurfaceFit(basis).Fit(
                    first,
                    second,
                    prior is null ? null : DeltaSurface.Borrowed(basis, prior.Weights),
                    fitting.Cancellation
                );
                return (
                    fitted,
                    new Trial
                    {
                        Method = prior is null ? TransferMethod.Scratch : TransferMethod.FineTune,
                        Source = prior?.Model.Id ?? "",
                        HeldOutMse = error,
                        Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds,
                    }
                );
            });
    }
}
