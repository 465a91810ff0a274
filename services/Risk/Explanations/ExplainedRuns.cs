using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Storage;
using Nestor.Risk.Books;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Explanations;

/// <summary>Two stored runs, and the way from one to the other.</summary>
internal sealed record ExplainedRuns(RunRecord From, RunRecord To, ExplainedFigure Figure, Walk Walk)
{
    public string[] Warnings { get; private init; } = [];

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, with why they cannot be compared.</exception>
    public static async Task<ExplainedRuns> OpenAsync(
        ExplainSpec asked,
        RunStore runs,
        IBlobStore blobs,
        CancellationToken cancellation
    )
    {
        RunRecord from = await FindAsync("explain.from", asked.From);
        RunRecord to = await FindAsync("explain.to", asked.To);
        if (Comparability.Obstacle(asked, from.Run, to.Run) is { } obstacle)
        {
            throw FaultStatus.ToException(obstacle);
        }

        ExplainedFigure figure = ExplainedFigures
            .Shared(from.Run, to.Run)
            .First(each => !asked.HasFigure || each.Key == asked.Figure);
        RunSpec earlier = await WrittenAsync(from);
        RunSpec later = await WrittenAsync(to);
        var written = new Position(earlier, []);
        bool methodIsChosen = !written.With(new SpecChanges(later).CopyMethod).IsSameAs(written);
        Position start = await PositionOfAsync(from);
        Position end = await PositionOfAsync(to);
        return new ExplainedRuns(from, to, figure, new Walk(start, end, methodIsChosen))
        {
            Warnings = [.. Doubts(from.Run, to.Run, start, end)],
        };

        async Task<RunRecord> FindAsync(string path, string id) =>
            await runs.FindAsync(id, cancellation)
            ?? throw FaultStatus.ToException(
                new Fault(path, $"there is no run '{Wording.Clip(id)}'; see 'nestor runs list'")
            );

        async Task<RunSpec> WrittenAsync(RunRecord record) =>
            record.WrittenSpec.Length == 0
                ? record.Run.Spec
                : RunSpec.Parser.ParseFrom((await blobs.ReadAllAsync(record.WrittenSpec, cancellation)).Span);

        async Task<Position> PositionOfAsync(RunRecord record) =>
            new(
                Bare(record.Run.Spec, figure),
                record.Run.Book is null ? [] : (await blobs.ReadBookAsync(record, cancellation)).Policies.ToArray()
            );
    }

    /// <summary>A copy without what the figure does not depend on. A stored metamodel is good for one position only.</summary>
    private static RunSpec Bare(RunSpec resolved, ExplainedFigure figure)
    {
        var spec = new RunSpec(resolved)
        {
            Audit = AuditMethod.None,
            AuditSample = null,
            Solve = null,
            Shocks = null,
            CashFlows = null,
            Effectiveness = null,
        };
        spec.Reserve = figure.Key == ExplainedFigures.Reserve ? spec.Reserve : null;
        spec.Valuation = figure.Key == ExplainedFigures.Liability ? spec.Valuation : null;
        spec.Procedure.Metamodel()?.ClearModel();
        spec.Procedure.Metamodel()?.Transfer = null;
        return spec;
    }

    private static IEnumerable<string> Doubts(Run from, Run to, Position start, Position end)
    {
        static bool IsNumbered(Position position) =>
            position.Policies.Index().All(each => each.Item.Id == $"{each.Index + 1}");
        if (start.Policies.Length != end.Policies.Length && IsNumbered(start) && IsNumbered(end))
        {
            yield return "The policies are matched by their rows' numbers, and the books differ in length. "
                + "Unless rows were only added or removed at the end, give both files a column of ids.";
        }

        if (
            start.Policies.Length > 0
            && !start.Policies.IntersectBy(end.Policies.Select(each => each.Id), each => each.Id).Any()
        )
        {
            yield return "No policy's id is in both books, so all count as gone and new.";
        }

        foreach (Run run in new[] { from, to }.DistinctBy(run => run.Id))
        {
            foreach (string warning in run.Warnings)
            {
                yield return $"Run {run.Id}: {warning}";
            }

            if (
                run.Metamodel is not null
                && run.Spec.Procedure.Metamodel() is { HasModel: true } or { Transfer: not null }
            )
            {
                yield return $"Run {run.Id} used a stored model, and each step trains its own. "
                    + "For a measure or the reserve, the difference between them is unexplained.";
            }
        }
    }
}
