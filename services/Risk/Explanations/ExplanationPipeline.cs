using Grpc.Core;
using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Explanations;

/// <summary>Finds a figure at each position between two runs. A step is the difference of two, on the same draws.</summary>
/// <param name="costs">Of each position.</param>
internal sealed class ExplanationPipeline(IReadOnlyList<CellCost> costs, Explainer explainer) : IPipeline
{
    public IEnumerable<Effort> Efforts => costs.Select(cost => new Effort(cost.Work, cost.Threads));

    public double PathSteps => costs.Sum(cost => cost.PathSteps);

    public IEnumerable<string> Warnings() => [];

    public async Task RunAsync(RunContext context)
    {
        try
        {
            ExplainedRuns pair = await explainer.OpenAsync(context.Run.Spec.Explain, context.Cancellation);
            context.Run.Explanation = await WalkAsync(context, pair);
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.InvalidArgument)
        {
            throw new RunFailedException($"A step of the explanation failed. {refusal.Status.Detail}");
        }

        context.Run.Budget = new Budget
        {
            PathSteps = context.Stages.All.Sum(stage => stage.PathSteps),
            WorkerSeconds = context.Stages.All.Sum(stage => stage.Seconds),
        };
    }

    private static ExplainedRun EndOf(Run run, ExplainedFigure figure) =>
        new()
        {
            Id = run.Id,
            Name = run.Name,
            Value = ExplainedFigures.Of(run).First(each => each.Key == figure.Key).Value,
        };

    /// <summary>
    /// The run as if its spec were a position's. A model that it trains is of no file of policies, so the spec names
    /// the step in place of one.
    /// </summary>
    private static RunContext ContextOf(RunContext context, Waypoint waypoint, int number)
    {
        RunRecord record = context.Record.Clone();
        RunSpec spec = record.Run.Spec = waypoint.Position.Spec.Clone();
        spec.Name = $"explanation {record.Run.Id}, step {number}";
        spec.Book?.File = spec.Name;
        spec.Book?.ClearSha256();
        return context with { Record = record, JobPrefix = $"step{number}-" };
    }

    private async Task<Explanation> WalkAsync(RunContext context, ExplainedRuns pair)
    {
        // Windows that overlap are not independent.
        bool overlaps = pair.From.Run.HasWindowStep || pair.To.Run.HasWindowStep;
        bool hasErrors = !overlaps || pair.Figure.Key == ExplainedFigures.Liability;
        var walk = new Explanation
        {
            Figure = pair.Figure.Label,
            From = EndOf(pair.From.Run, pair.Figure),
            To = EndOf(pair.To.Run, pair.Figure),
        };
        List<SampledFigure> figures = [];
        bool hasTrained = false;
        foreach (var (number, waypoint) in pair.Walk.Waypoints().Index())
        {
            RunContext ofStep = ContextOf(context, waypoint, number);
            figures.Add(await explainer.FigureAsync(ofStep, waypoint.Position, pair));
            hasTrained |= ofStep.Run.Model.Length > 0;
            if (number == 0)
            {
                continue;
            }

            SampledFigure change = figures[^1].Minus(figures[^2]);
            walk.Steps.Add(new ExplanationStep { Name = waypoint.Name, Change = change.Value });
            if (hasErrors && change.StandardError is { } error)
            {
                walk.Steps[^1].StandardError = error;
            }
        }

        if (hasTrained)
        {
            await explainer.DeleteModelsAsync(context);
        }

        walk.Change = walk.To.Value - walk.From.Value;
        walk.Unexplained = walk.Change - walk.Steps.Sum(step => step.Change);
        if (hasErrors && figures[^1].Minus(figures[0]).StandardError is { } whole)
        {
            walk.ChangeStandardError = whole;
        }

        return walk;
    }
}
