using System.Diagnostics;
using System.Runtime.InteropServices;
using Google.Protobuf;
using MathNet.Numerics.Statistics;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Learning;
using Nestor.Metamodels.Transfers;
using Nestor.Quant.Contracts;
using Nestor.Quant.GreekSurfaces;

namespace Nestor.Metamodels.Training;

/// <summary>
/// Fits one Greek surface, from scratch or from a source. It takes seconds and gives the same weights each time, so it
/// has no checkpoint.
/// </summary>
internal sealed class GreekSurfaceFitter
{
    /// <summary>A trial trains on four of them, and is scored on the last.</summary>
    private const int Fifths = 5;

    /// <summary>
    /// Fine-tuning takes up a small pilot's noise with its news, so a good source is best moved only part of the way.
    /// </summary>
    private static readonly double[] SharesOfChange = [0.2, 0.5, 1];

    private readonly Assignment assignment;
    private readonly CellPilot pilot;
    private readonly SurfaceLayout layout;
    private readonly PilotCells training;
    private readonly PilotCells validation;
    private readonly PilotCells test;

    /// <summary>That of leaving every Greek unhedged. Scores are shares of it.</summary>
    private readonly double wholeRisk;

    /// <exception cref="LearningException">A label is not a number.</exception>
    public GreekSurfaceFitter(Assignment assignment, CellPilot pilot)
    {
        this.assignment = assignment;
        this.pilot = pilot;
        layout = assignment.Spec.ToSurfaceLayout();
        var cells = new PilotCells(layout, MemoryMarshal.Cast<byte, Half>(Joined(pilot.Cells)));
        if (!cells.AreFinite)
        {
            throw new LearningException(
                "The pilot's liabilities are too large to learn. Check the market's time unit and volatilities."
            );
        }

        int ofValidation = Math.Max((int)Math.Round(assignment.Metamodel.Validation * cells.Count), 2);
        int ofTest = Math.Max((int)Math.Round(assignment.Metamodel.Test * cells.Count), 2);
        training = cells[..^(ofValidation + ofTest)];
        validation = cells[^(ofValidation + ofTest)..^ofTest];
        test = cells[^ofTest..];
        wholeRisk = Math.Max(cells.WholeRisk(), 1e-30);
    }

    private Model Model => assignment.Model;

    /// <summary>Returns the weights with the book, and fills in the model's data, curve, scores and transfer.</summary>
    public async Task<Weights> FitAsync(Sources sources)
    {
        Source? source = null;
        if (assignment.Metamodel.Transfer is not null)
        {
            Model.Transfer = new Transfer();
            source = await sources.ChooseAsync(assignment, weights => Task.FromResult(Unexplained(weights)));
        }

        return await ComputeThreads.OnOwnThreadAsync(() => Fit(source));
    }

    private static byte[] Joined(IList<ByteString> parts)
    {
        byte[] whole = new byte[parts.Sum(part => part.Length)];
        int filled = 0;
        foreach (ByteString part in parts)
        {
            part.CopyTo(whole, filled);
            filled += part.Length;
        }

        return whole;
    }

    private static double StandardError(IEnumerable<double> risks) => Math.Sqrt(risks.Variance() / risks.Count());

    private double Unexplained(Weights weights) => Risks(GreekSurface.From(layout, weights), validation).Average();

    private double[] Risks(GreekSurface surface, PilotCells cells) =>
        Array.ConvertAll(cells.Risks(surface), risk => risk / wholeRisk);

    private Weights Fit(Source? source)
    {
        var scratch = new Attempt(Approach.Scratch, SurfaceSchedule.FromScratch(training.Count));
        Attempt chosen = source is null ? scratch : Choose(scratch, source);
        string label = source is null ? "" : $"{chosen.Approach.Method.Outline()} was best";
        var (trained, curve) = Train(chosen, training, label, (source is null ? 0 : Trials.ShareOfWork, 1));
        GreekSurface surface = Kept(chosen, trained);
        Model.Curve.Add(curve);
        Model.BestEpoch = curve.Count;
        Describe(surface);
        if (Model.Transfer is not null)
        {
            Lineage.Record(Model, chosen.Approach);
        }

        var products = new ProductRange(assignment.Spec);
        Annuity[] contracts = [.. pilot.Policies.Select(policy => products.ModelOf(policy).Contract)];
        return StoredBook.Of(surface, contracts, pilot.Today);
    }

    /// <summary>The guard against negative transfer. Of the two ways to fine-tune, only the better is reported.</summary>
    private Attempt Choose(Attempt scratch, Source source)
    {
        bool isGuarded = assignment.Metamodel.Transfer.Method == TransferMethod.Auto;
        var tuning = new Approach(TransferMethod.FineTune, source);
        Attempt[] tunings = [new(tuning, SurfaceSchedule.Gentle), new(tuning, SurfaceSchedule.Bold)];
        Attempt[] attempts = isGuarded ? [scratch, .. tunings] : tunings;
        Outcome[] outcomes = [.. attempts.Select((attempt, place) => Try(attempt, place, attempts.Length))];
        Outcome best = outcomes.MinBy(outcome => outcome.Trial.HeldOutMse)!;
        if (isGuarded)
        {
            Outcome tuned = outcomes.Skip(1).MinBy(outcome => outcome.Trial.HeldOutMse)!;
            Outcome worse = best == tuned ? outcomes[0] : tuned;
            best.Trial.Chosen = true;
            worse.Trial.GapStandardError = StandardError(worse.Risks.Zip(best.Risks, (own, least) => own - least));
            Model.Transfer.Trials.Add([outcomes[0].Trial, tuned.Trial]);
            Model.Transfer.HeldOut = best.Risks.Length * CellLabeller.Scenarios;
        }

        return best.Attempt;
    }

    private Outcome Try(Attempt attempt, int place, int attempts)
    {
        int heldOut = training.Count / Fifths;
        double step = Trials.ShareOfWork / attempts;
        string label = $"trial {place + 1} of {attempts}, {attempt.Approach.Method.Outline()}";
        var (surface, curve) = Train(attempt, training[..^heldOut], label, (place * step, (place + 1) * step));
        double[] shares = attempt.Approach.Source is null ? [1] : SharesOfChange;
        var (best, risks) = shares
            .Select(share => attempt with { ShareOfChange = share })
            .Select(each => (Attempt: each, Risks: Risks(Kept(each, surface), training[^heldOut..])))
            .MinBy(each => each.Risks.Average());
        var trial = new Trial
        {
            Method = attempt.Approach.Method,
            Source = attempt.Approach.Source?.Model.Id ?? "",
            HeldOutMse = risks.Average(),
            Seconds = curve.Sum(epoch => epoch.Seconds),
            ValidationMse = { curve.Select(epoch => epoch.ValidationMse) },
        };
        return new Outcome(best, trial, risks);
    }

    private GreekSurface Kept(Attempt attempt, GreekSurface trained) =>
        attempt.Approach.Source is { } source
            ? GreekSurface.From(layout, source.Weights).Towards(trained, attempt.ShareOfChange)
            : trained;

    /// <param name="span">The fractions of all the work at which it starts and ends.</param>
    private (GreekSurface Surface, List<Epoch> Curve) Train(
        Attempt attempt,
        PilotCells cells,
        string label,
        (double From, double To) span
    )
    {
        int epochs = assignment.Metamodel.HasEpochs ? assignment.Metamodel.Epochs : attempt.Schedule.Epochs;
        GreekSurface? start = attempt.Approach.Source is { } source ? GreekSurface.From(layout, source.Weights) : null;
        var trainer = new SurfaceTrainer(
            layout,
            start,
            attempt.Schedule with
            {
                Epochs = epochs,
            },
            assignment.Spec.Seed
        );
        List<Epoch> curve = [];
        var clock = Stopwatch.StartNew();
        foreach (var (risk, learningRate) in trainer.Train(cells, assignment.Cancellation))
        {
            if (!double.IsFinite(risk))
            {
                throw new LearningException(
                    "The Greek surface's training diverged. Try another seed, or a larger pilot."
                );
            }

            var epoch = new Epoch
            {
                Number = curve.Count + 1,
                TrainingMse = risk / wholeRisk,
                ValidationMse = Risks(trainer.Surface, validation).Average(),
                LearningRate = learningRate,
                Seconds = clock.Elapsed.TotalSeconds,
            };
            clock.Restart();
            curve.Add(epoch);
            double fraction = double.Lerp(span.From, span.To, (double)curve.Count / epochs);
            assignment.Report(
                new TrainResponse
                {
                    Curve = { curve },
                    Epochs = epochs,
                    Trial = label,
                    Fraction = fraction,
                }
            );
        }

        return (trainer.Surface, curve);
    }

    private void Describe(GreekSurface surface)
    {
        Model.Data.Training = training.Count * CellLabeller.Scenarios;
        Model.Data.Validation = validation.Count * CellLabeller.Scenarios;
        Model.Data.Test = test.Count * CellLabeller.Scenarios;
        Model.Data.PilotInner = pilot.Inner;
        double[] ofTest = Risks(surface, test);
        Model.Scores = new ModelScores
        {
            TrainingMse = Risks(surface, training).Average(),
            ValidationMse = Risks(surface, validation).Average(),
            TestMse = ofTest.Average(),
            TestMseStandardError = StandardError(ofTest),
            LabelNoise = test.Noise() / wholeRisk,
        };
    }

    private sealed record Attempt(Approach Approach, SurfaceSchedule Schedule, double ShareOfChange = 1);

    /// <param name="Risks">On each cell that was held out.</param>
    private sealed record Outcome(Attempt Attempt, Trial Trial, double[] Risks);
}
