using System.Numerics.Tensors;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Quant.Metamodels;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Staged;

/// <summary>
/// Simulates a few inner paths on some or all of the scenarios, in three splits drawn at random, for a metamodel to
/// learn from.
/// </summary>
internal sealed class PilotStage : IPilot
{
    private readonly RunSpec spec;
    private readonly LossRequest request;
    private readonly int size;
    private readonly int validation;
    private readonly int test;

    public PilotStage(LossRequest losses)
    {
        spec = losses.Run.Spec;
        IMetamodelProcedure staged = spec.Procedure.Staged()!;
        size = Math.Min(losses.Count, staged.PilotScenarios);
        validation = Math.Max((int)Math.Round(staged.Metamodel.Validation * size), 2);
        test = Math.Max((int)Math.Round(staged.Metamodel.Test * size), 2);
        request = losses with
        {
            Valuer = Valuer.Of(Procedures.Standard(staged.PilotInner, staged.Sampling), InnerDraws.Pilot),
            SurfaceSums = staged.Metamodel.Kind == MetamodelKind.DeltaSurface,
        };
    }

    public Effort Effort => new(size * request.WorkEach, size);

    public double PathSteps => size * request.PathStepsEach;

    public double TrainingWork
    {
        get
        {
            int scenarios = size - validation - test;
            return 2e9 + (ExampleWork(request) * scenarios * spec.Procedure.Metamodel()!.FullEpochs(scenarios));
        }
    }

    /// <summary>
    /// One scenario forwards and backwards through a network that is to be trained, in path steps. It is fitted to the
    /// timings of the default networks.
    /// </summary>
    public static double ExampleWork(LossRequest losses)
    {
        RunSpec spec = losses.Run.Spec;
        MetamodelSpec metamodel = spec.Procedure.Metamodel()!;
        if (metamodel.HasModel || metamodel.ToNetworkShape(spec.ReturnsRead(losses.Periods)) is not { } shape)
        {
            return 0;
        }

        double ofPeriod = shape.Recurrent.Sum(units =>
            RecurrentLayer.GatesOf(shape.Cell, units) * (3 + (0.08 * units))
        );
        return 20_000 + (0.5 * shape.Parameters) + (shape.Periods * ofPeriod);
    }

    public async Task<(Pilot Pilot, Job[] Jobs)> RunAsync(RunContext context)
    {
        int[] chosen = new KeyedRandom(spec.Seed, Purpose.DataSplit).Choose(size, request.Source.Count);
        LossJob[] jobs =
        [
            await context.RunAsync(
                LossJob.For("pilot", request with { Scenarios = [.. chosen[(validation + test)..].Order()] })
            ),
            await context.RunAsync(
                LossJob.For("pilot", request with { Scenarios = [.. chosen[..validation].Order()] })
            ),
            await context.RunAsync(
                LossJob.For(
                    "pilot",
                    request with
                    {
                        Scenarios = [.. chosen[validation..(validation + test)].Order()],
                        SurfaceSums = false,
                    }
                )
            ),
        ];
        var pilot = new Pilot
        {
            Training = Labels(jobs[0]),
            Validation = Labels(jobs[1]),
            Test = Labels(jobs[2]),
        };
        if (jobs[0].Noise() is { } noise)
        {
            pilot.Noise = noise.Variance;
        }

        if (request.SurfaceSums)
        {
            pilot.FirstSums.Add(Sum(jobs[0].SurfaceSums[0], jobs[1].SurfaceSums[1]));
            pilot.SecondSums.Add(Sum(jobs[0].SurfaceSums[1], jobs[1].SurfaceSums[0]));
        }

        return (pilot, jobs);
    }

    private static Labels Labels(LossJob job) =>
        new()
        {
            Scenarios = { job.Request.Scenarios },
            Losses = { LossReport.Checked(job.Losses, job.Request.IndexOf) },
        };

    private static double[] Sum(double[] first, double[] second)
    {
        TensorPrimitives.Add<double>(first, second, first);
        return first;
    }
}
