using Nestor.Api.Specs;
using Nestor.Hosting.Storage;
using Nestor.Quant.Measures;
using Nestor.Quant.Metamodels;
using Nestor.Risk.Accounts;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Surfaces;

namespace Nestor.Risk.Staged;

/// <summary>
/// Li's (2025) Algorithms 2 and 3: a pilot, a metamodel, its predictions, and in the first of them a second stage on
/// the tail.
/// </summary>
internal sealed class StagedProcedure : ILossProcedure
{
    private readonly RunSpec spec;
    private readonly ScenarioSource scenarios;
    private readonly MetamodelCalls metamodels;
    private readonly ModelStage learning;
    private readonly IPredictions predictions;
    private readonly LossRequest full;
    private readonly double expectedTail;
    private readonly List<Job> jobs = [];
    private double standardSteps;
    private double extrapolatedShare;

    /// <param name="full">The simulation that the metamodel stands in for.</param>
    public StagedProcedure(LossRequest full, MetamodelCalls metamodels)
    {
        this.full = full;
        spec = full.Run.Spec;
        scenarios = full.Source;
        this.metamodels = metamodels;
        learning = new ModelStage(full, metamodels);
        predictions = spec.UsesGreekSurface() ? new GreekSurfaceStage(full) : new ReturnsStage(full, metamodels);
        double tail = 1 - (spec.Measures.Min(QuantMapping.Level) ?? 0.95);
        expectedTail = spec.Procedure.TwoStage is not { } second
            ? 0
            : Math.Min(
                second.HasSafetyMargin ? tail + second.SafetyMargin : (1.4 * tail) + (150.0 / scenarios.Count),
                1
            ) * scenarios.Count;
    }

    public IEnumerable<Effort> Efforts =>
        [.. learning.Efforts, predictions.Effort, new(expectedTail * full.WorkEach, scenarios.Count)];

    public double PathSteps => learning.PathSteps + (expectedTail * full.PathStepsEach);

    public async Task<LossEstimate> EstimateAsync(RunContext context)
    {
        var (model, spent) = await learning.ObtainAsync(context);
        Predictions predicted = await predictions.PredictAsync(context, model);
        jobs.AddRange([.. spent, .. predicted.Estimate.Jobs]);
        extrapolatedShare = predicted.ExtrapolatedShare;
        standardSteps = StandardInner() * (predicted.LiveSteps ?? (full.Count * full.PathStepsEach / full.Inner));

        context.Run.Model = model.Id;
        context.Run.Metamodel = model;
        model.Spec = null;
        LossEstimate estimate = predicted.Estimate with { Jobs = jobs };
        return spec.Procedure.TwoStage is null ? estimate : await ResimulateAsync(context, estimate);
    }

    public async Task ConcludeAsync(RunContext context)
    {
        Run run = context.Run;
        run.Budget.ShareOfStandard = jobs.Sum(job => job.PathSteps) / Math.Max(standardSteps, 1);
        run.Warnings.Add(MetamodelWarnings.Of(run, extrapolatedShare).Except(run.Warnings).ToList());
        if (run.Metamodel.RunId == run.Id && run.Audit is { HasMetamodelTrueMse: true })
        {
            await metamodels.RecordAuditAsync(
                context,
                run.Model,
                run.Metamodel.Scores.TrueMse = run.Audit.MetamodelTrueMse
            );
        }
    }

    private int StandardInner() => spec.Procedure.TwoStage?.Inner ?? full.Book.ShareOfPaths(Procedures.UsualInner);

    /// <summary>Takes the first stage's flows of the scenarios that were simulated again out, and puts the new ones in.</summary>
    private async Task<CashFlowSums?> MendCashFlowsAsync(RunContext context, LossEstimate first, List<LossJob> rounds)
    {
        if (first.CashFlows is not { } sums)
        {
            return null;
        }

        Dictionary<int, double> weights = rounds
            .SelectMany(round => round.Request.Scenarios!)
            .ToDictionary(scenario => scenario, _ => 1.0 / scenarios.Count);
        var (replaced, spent) = await CashFlowStage.ProjectAsync(context, "predictions", first.Origin!, weights);
        jobs.AddRange(spent);
        sums.Add(replaced, factor: -1);
        rounds.ForEach(round => sums.Add(round.Accounts.CashFlows));
        return sums;
    }

    private async Task<LossEstimate> ResimulateAsync(RunContext context, LossEstimate first)
    {
        TwoStageSpec second = spec.Procedure.TwoStage;
        var search = new TailSearch(
            first.Losses,
            spec.Measures.ToTailRegion()!.Value,
            second.HasSafetyMargin ? second.SafetyMargin : null,
            second.MissChance,
            spec.Seed
        );
        List<LossJob> rounds = [];
        for (
            double expected = expectedTail;
            search.Next() is { Length: > 0 } next;
            expected = Math.Max(expected - next.Length, 0)
        )
        {
            context.Progress.Total += Math.Max(next.Length - expected, 0) * full.WorkEach;
            rounds.Add(await context.RunAsync(LossJob.For("tail", full.WithAccounts() with { Scenarios = next })));
            search.Record(
                next,
                LossReport.Checked(rounds[^1].Losses, place => next[place]),
                rounds[^1].Noise()?.Variances ?? new double[next.Length]
            );
        }

        jobs.AddRange(rounds);
        context.Progress.Total -= Math.Max(expectedTail - search.Simulated.Count, 0) * full.WorkEach;
        context.Run.SecondStage = new SecondStage
        {
            Scenarios = search.Simulated.Count,
            SafetyMargin = search.Margin,
            MissChance = search.MissChance,
            ExpectedMisses = search.ExpectedMisses,
        };
        double[] losses = search.Losses();
        InnerNoise? noise = full.FirstHalfShare is { } share
            ? new InnerNoise(
                Overlaid(losses, round => round.Halves!.Value.First),
                Overlaid(losses, round => round.Halves!.Value.Second),
                share
            )
            : null;
        return first with
        {
            CashFlows = await MendCashFlowsAsync(context, first, rounds),
            Reserves = rounds.Aggregate(first.Reserves, (reserves, round) =>
                reserves?.With(round.Request.Scenarios!, round.Accounts.Reserves!.ToReserves())
            ),
            Losses = losses,
            Inner = full.Inner,
            Noise = noise,
            Resimulated = search.Simulated.ToHashSet(),
            FirstStage = first,
            TradingCosts = Overlaid(new double[losses.Length], round => round.TradingCosts),
            Origin = new LossOrigin(full, first.Origin!.Unhedged),
        };

        // The figures of all the scenarios, with those of the second stage in their places.
        double[] Overlaid(double[] all, Func<LossJob, double[]> ofRound)
        {
            double[] figures = [.. all];
            foreach (var (scenario, figure) in rounds.SelectMany(round => round.Request.Scenarios!.Zip(ofRound(round))))
            {
                figures[scenario] = figure;
            }

            return figures;
        }
    }
}
