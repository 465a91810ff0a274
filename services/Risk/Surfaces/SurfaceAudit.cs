using Nestor.Api.Annuities;
using Nestor.Quant.Measures;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;

namespace Nestor.Risk.Surfaces;

/// <summary>
/// Finds true losses as a Greek surface's own plus its errors. The errors are small, so a sample of the policies and
/// dates gives them well, where it would give the losses themselves badly.
/// </summary>
/// <param name="planned">The work that the run expects to do without it.</param>
internal sealed class SurfaceAudit(LossRequest losses, double planned) : IAuditSource
{
    /// <summary>More scenarios would each have fewer paths, and so more noise.</summary>
    private const int UsualScenarios = 48;

    private const double ShareOfRun = 1.0 / 3;

    // Of the whole book, at its first date.
    private const int LeastPaths = 4000;
    private const int MostPaths = 32_000;

    private readonly AuditSampleSpec? asked = losses.Run.Spec.AuditSample;
    private readonly int spacing = SurfaceChecks.SpacingFor(losses.Periods);

    public int Scenarios => asked is { HasScenarios: true } ? asked.Scenarios : UsualScenarios;

    public double WorkEach => PathsWithin(planned) * WorkOfPath;

    public int Inner { get; private set; }

    public bool Redundant => false;

    private int CheckedPolicies => Math.Min(losses.Book.Count, SurfaceChecks.MostPolicies);

    private double WorkOfPath => SurfaceChecks.WorkOfPath(losses, spacing);

    public async Task<(double[] Losses, InnerNoise? Noise)> FindAsync(
        RunContext context,
        LossEstimate estimate,
        int[]? scenarios
    )
    {
        int paths = PathsWithin(estimate.Jobs.Sum(job => job.Work));
        LossRequest check = SurfaceChecks.Request(losses, context.Record.Surface, paths, spacing);
        Inner = Math.Max(check.Inner * check.Book.Count / CheckedPolicies, 1);
        LossJob errors = await context.RunAsync(LossJob.For("audit", check with { Scenarios = scenarios }));
        double[] predicted = [.. scenarios!.Select(scenario => estimate.Predicted![scenario])];
        double[] shifts = await ShiftsAsync(context, estimate, scenarios!);
        double[] Truth(double[] error, double shiftWeight) =>
            [.. predicted.Select((loss, i) => loss + error[i] + (shiftWeight * shifts[i]))];

        // A second thinning has noise of its own, with half the variance of its shift. The halves are parted to show it.
        double parting = Math.Sqrt(0.5);
        var (first, second) = errors.Halves!.Value;
        var noise = new InnerNoise(Truth(first, 1 + parting), Truth(second, 1 - parting), firstShare: 0.5);
        return (Truth(errors.Losses, 1), noise);
    }

    /// <summary>How far a large book's losses move when it is thinned afresh; 0 for a book that is not thinned.</summary>
    private static async Task<double[]> ShiftsAsync(RunContext context, LossEstimate estimate, int[] scenarios)
    {
        LossEstimate first = estimate.FirstStage ?? estimate;
        LossRequest request = first.Origin!.Hedged;
        if (request.Valuer is not Valuer.Learnt { ThinnedBookSize: > 0 } thinned)
        {
            return new double[scenarios.Length];
        }

        LossRequest afresh = request with { Valuer = thinned with { Draws = InnerDraws.Audit }, Scenarios = scenarios };
        LossJob again = await context.RunAsync(LossJob.For("audit", afresh));
        return [.. scenarios.Zip(again.Losses, (at, loss) => loss + first.TradingCosts[at] - first.Losses[at])];
    }

    private int PathsWithin(double workOfRun)
    {
        if (asked is { HasInner: true })
        {
            return asked.Inner * CheckedPolicies;
        }

        double affordable = ShareOfRun * workOfRun / (Math.Min(Scenarios, losses.Count) * WorkOfPath);
        return (int)Math.Clamp(affordable, LeastPaths, MostPaths);
    }
}
