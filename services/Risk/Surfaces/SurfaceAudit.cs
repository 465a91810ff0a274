using System.Numerics.Tensors;
using Nestor.Api.Annuities;
using Nestor.Quant.Accounts;
using Nestor.Quant.Measures;
using Nestor.Risk.Accounts;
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

    public async Task<AuditFindings> FindAsync(RunContext context, LossEstimate estimate, int[]? scenarios)
    {
        int paths = PathsWithin(estimate.Jobs.Sum(job => job.Work));
        LossRequest check = SurfaceChecks.Request(losses, context.Record.Surface, paths, spacing);
        Inner = Math.Max(check.Inner * check.Book.Count / CheckedPolicies, 1);
        LossEstimate first = estimate.FirstStage ?? estimate;
        AccountsWanted? accounts = first.Reserves is null ? null : new() { Reserve = true };
        Task<LossJob> RunAsync(LossRequest request) =>
            context.RunAsync(LossJob.For("audit", request with { Scenarios = scenarios, Accounts = accounts }));

        LossJob errors = await RunAsync(check);
        LossRequest own = first.Origin!.Hedged;
        LossJob? afresh = own.Valuer is Valuer.Learnt { ThinnedBookSize: > 0 } thinned
            ? await RunAsync(own with { Valuer = thinned with { Draws = InnerDraws.Audit } })
            : null;
        return new AuditFindings(
            TrueLosses(first, errors, afresh, scenarios!),
            first.Reserves is { Needs: { } needs } ? TrueReserves(needs, errors, afresh, scenarios!) : null
        );
    }

    /// <summary>
    /// A large book's figures shift when it is thinned afresh. That second thinning has noise of its own, with half the
    /// variance of the shift, and the halves are parted to show it.
    /// </summary>
    /// <param name="truth">A scenario's figure, by its place in the sample, an estimate of the errors, and the shift's weight.</param>
    private static Audited Combine(int scenarios, Func<int, int, double, double> truth)
    {
        double parting = Math.Sqrt(0.5);
        double[] All(int estimate, double weight) =>
            [.. Enumerable.Range(0, scenarios).Select(place => truth(place, estimate, weight))];
        return new Audited(All(0, 1), new InnerNoise(All(1, 1 + parting), All(2, 1 - parting), firstShare: 0.5));
    }

    /// <param name="afresh">The same scenarios with another thinning and no costs; null for a book that is not thinned.</param>
    private static Audited TrueLosses(LossEstimate first, LossJob errors, LossJob? afresh, int[] scenarios) =>
        Combine(scenarios.Length, (place, estimate, weight) =>
        {
            int at = scenarios[place];
            double shift = afresh is null ? 0 : afresh.Losses[place] + first.TradingCosts[at] - first.Losses[at];
            return first.Losses[at] + errors.LossesUnder(estimate)[place] + (weight * shift);
        });

    /// <summary>The errors are added to the need at each year's end, before the greatest is taken.</summary>
    private static Audited TrueReserves(ReserveNeeds first, LossJob errors, LossJob? afresh, int[] scenarios) =>
        Combine(scenarios.Length, (place, estimate, weight) =>
        {
            double[] needs = first.Paths.Needs(scenarios[place], estimate: 0);
            if (afresh?.Accounts.Reserves?.Paths is ReservePaths again)
            {
                double[] costs = first.Costs?.Needs(scenarios[place], estimate: 0) ?? new double[needs.Length];
                double[] shifted = again.Needs(place, estimate: 0);
                needs = [.. needs.Select((need, year) => need + (weight * (shifted[year] + costs[year] - need)))];
            }

            TensorPrimitives.Add(needs, errors.Accounts.Reserves!.Paths.Column(place, 1 + estimate), needs);
            return needs.Max();
        });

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
