using Nestor.Api.Text;
using Nestor.Learning;
using Nestor.Metamodels.Training;
using Nestor.Quant.Measures;

namespace Nestor.Metamodels.Transfers;

/// <summary>
/// The guard against negative transfer: trains by each approach on four fifths of the target's training scenarios, and
/// scores it on the rest. The validation split is too small for that, and has already picked each one's epoch.
/// </summary>
internal sealed class Trials(Fitting fitting, NetworkTraining training)
{
    /// <summary>The rest is the winner's, which trains again on all the scenarios.</summary>
    public const double ShareOfWork = 0.6;

    private const int Fifths = 5;

    /// <summary>Up to so many of the scenarios that are not held out, evenly spread.</summary>
    public Examples Seen(int most = int.MaxValue)
    {
        int[] seen = [.. Enumerable.Range(0, fitting.Training.Count).Where(example => example % Fifths > 0)];
        int count = Math.Min(seen.Length, most);
        return fitting.Training.Take([.. Enumerable.Range(0, count).Select(i => seen[(long)i * seen.Length / count])]);
    }

    /// <summary>Returns the best, and notes every score in the model.</summary>
    /// <exception cref="LearningException">All of them diverged.</exception>
    public async Task<Approach> ChooseAsync(Approach[] approaches)
    {
        Examples seen = Seen();
        Examples held = fitting.Training.Take([
            .. Enumerable.Range(0, fitting.Training.Count).Where(example => example % Fifths == 0),
        ]);
        double unit = Standardisation.Of(fitting.Training).LossSd;
        double step = ShareOfWork / approaches.Length;
        Transfer transfer = fitting.Model.Transfer;
        List<(Approach Approach, Trial Trial, double[] Squares)> scored = [];
        foreach (var (i, approach) in approaches.Index())
        {
            var trial = new Trial
            {
                Method = approach.Method,
                Layers = approach.Frozen,
                Source = approach.Source?.Model.Id ?? "",
            };
            transfer.Trials.Add(trial);
            try
            {
                TrainingState last = await training.TrainAsync(
                    approach,
                    seen,
                    $"trial {i + 1} of {approaches.Length}, {approach.Method.Outline(approach.Frozen)}",
                    (i * step, (i + 1) * step)
                );
                double[] squares =
                [
                    .. (await training.PredictAsync(Heads.Of(training.Shape, last.Best, 0), held)).Zip(
                        held.Losses,
                        (predicted, loss) => Math.Pow((predicted - loss) / unit, 2)
                    ),
                ];
                if (!double.IsFinite(squares.Sum()))
                {
                    throw new LearningException("Its predictions are NaN or infinite.");
                }

                trial.HeldOutMse = squares.Average();
                trial.Seconds = last.Curve.Sum(epoch => epoch.Seconds);
                trial.ValidationMse.Add(last.Curve.Select(epoch => epoch.ValidationMse));
                scored.Add((approach, trial, squares));
            }
            catch (LearningException error)
            {
                trial.Failure = error.Message;
            }
        }

        var best =
            scored.Count > 0
                ? scored.MinBy(each => each.Trial.HeldOutMse)
                : throw new LearningException(transfer.Trials[0].Failure);
        foreach (var (_, trial, squares) in scored.Where(each => each != best))
        {
            trial.GapStandardError = Math.Sqrt(
                new LossSample([.. squares.Zip(best.Squares, (own, least) => own - least)])
                    .MomentsOf(gap => gap)
                    .Variance / squares.Length
            );
        }

        best.Trial.Chosen = true;
        transfer.HeldOut = held.Count;
        return best.Approach;
    }
}
