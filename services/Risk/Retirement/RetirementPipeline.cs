using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant.Retirement;
using Nestor.Risk.Jobs;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Retirement;

/// <summary>The stages of a run for a client's retirement: the plan itself, and then any network and search.</summary>
internal sealed class RetirementPipeline(RunSpec spec, Peers peers, MetamodelCalls registry, IBlobStore blobs)
    : IPipeline
{
    /// <summary>Of a probability: above this, a network's number is off in its second digit.</summary>
    private const double GoodError = 0.01;

    private readonly AssetsJob own = AssetsJob.Of(spec);
    private readonly NetworkStage network = new(spec);
    private readonly PlanSearch? search = spec.Retirement.Search is null ? null : new(spec);

    public IEnumerable<Effort> Efforts =>
        [
            own.Effort,
            .. network.Efforts,
            .. (search?.Sizes ?? []).Select(plans => new Effort(
                PlansJob.WorkOf(spec, plans, spec.Retirement.Search.Scenarios),
                16
            )),
        ];

    public double PathSteps =>
        spec.Retirement.ToClient().Years
        * (
            spec.Scenarios.Count
            + ((double?)spec.Retirement.Metamodel?.Plans * spec.Retirement.Metamodel?.Scenarios ?? 0)
            + ((double?)search?.Sizes.Sum() * spec.Retirement.Search?.Scenarios ?? 0)
        );

    public IEnumerable<string> Warnings() => [];

    public async Task RunAsync(RunContext context)
    {
        Run run = context.Run;
        run.Retirement = (await context.RunAsync(own)).Result();
        run.IntervalsCover =
            "They cover the sampling of scenarios, but not error in the economy's parameters, "
            + "whose defaults are illustrative and date from 2004.";
        PlanNetwork? trained = null;
        if (spec.Retirement.Metamodel is not null)
        {
            Model model = await network.ObtainAsync(context, peers, registry);
            trained = model.ToPlanNetwork(await blobs.ReadWeightsAsync(model.WeightsSha256, context.Cancellation));
            run.Model = model.Id;
            run.Metamodel = new Model(model) { Spec = null };
            run.WhatIf = trained.Explore(spec.Retirement.ToPlan());
        }

        run.Search = search is null ? null : await search.RunAsync(context, trained);
        Job[] jobs = [own, .. network.Jobs, .. search?.Jobs ?? []];
        run.Budget = Job.Spent(jobs);
        run.Warnings.Add(Warnings(run, trained));
    }

    private IEnumerable<string> Warnings(Run run, PlanNetwork? trained)
    {
        if (run.WhatIf is { HasExtrapolation: true })
        {
            yield return $"The plan is outside the network's range: {run.WhatIf.Extrapolation}. "
                + "The probability is simulated, but the what-if figures are extrapolated.";
        }

        if (
            run.Metamodel?.Retirement is { } training
            && Math.Max(training.TrueRmse, training.TestRmse) is > GoodError and var error
        )
        {
            yield return $"The network's root mean square error is {error:0.000}, so its what-if figures are rough. "
                + $"Give it more {(training.TestRmse < error / 1.5 ? "scenarios" : "plans or hidden units")}.";
        }

        if (spec.Retirement.Search is not { } asked)
        {
            yield break;
        }

        PlanSearchResult found = run.Search;
        if (!found.Reached)
        {
            yield return $"No plan within the bounds is confirmed at a probability of {asked.Probability}. "
                + $"The nearest has {RetirementOutlines.Chance(found.Confirmed.Probability)}. "
                + (
                    found.Confirmed.High >= asked.Probability
                        ? "That is too close to tell: give the search more scenarios."
                        : $"Widen the bounds{(asked.VaryMixes ? "" : ", let the mixes vary")}, "
                            + "or change the rest of the plan."
                );
        }
        else if (
            asked.Goal != PlanGoal.BestMixes
            && (
                asked.RetirementAge?.Low == found.Plan.RetirementAge
                || asked.ExpenseRatio?.High == found.Plan.ExpenseRatio
            )
            && asked.RetirementAge?.Low != spec.Retirement.Age
        )
        {
            yield return $"The {asked.Goal.Words()} is at the search's bound, so a wider one may find a better plan.";
        }

        if (asked.VaryMixes && search!.Extrapolation(trained!.Space) is { } outside)
        {
            yield return $"The search goes outside the network's range: {outside}. "
                + "The answer's probability is simulated, but other mixes may be better.";
        }
    }
}
