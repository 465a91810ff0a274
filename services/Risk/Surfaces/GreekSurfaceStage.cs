using System.Numerics.Tensors;
using Nestor.Api.Annuities;
using Nestor.Quant.Draws;
using Nestor.Quant.GreekSurfaces;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;
using Nestor.Risk.Losses;
using Nestor.Risk.Staged;

namespace Nestor.Risk.Surfaces;

/// <summary>Takes every policy along every scenario, with its hedge and its liability from a Greek surface.</summary>
/// <param name="full">The simulation that the surface stands in for.</param>
internal sealed class GreekSurfaceStage(LossRequest full) : IPredictions
{
    /// <summary>Its request, but for the weights.</summary>
    public LossRequest Planned => On(weights: "");

    public Effort Effort => Planned.Effort;

    private bool IsThinned => full.Book.Count > SurfaceProjection.FreshPolicies && full.Instruments.Count > 0;

    /// <summary>The book, or for a large one a weighted sample. Its policies have no ids.</summary>
    public static BookPolicy[] StandIn(LossRequest losses)
    {
        var random = new KeyedRandom(losses.Run.Spec.Seed, Purpose.PolicySample, (int)SampleUse.StandIn);
        return PolicySample.Distinct(losses.Book, SurfaceProjection.FreshPolicies, random);
    }

    public async Task<Predictions> PredictAsync(RunContext context, Model model)
    {
        context.Record.Surface = model.WeightsSha256;
        LossRequest request = On(model.WeightsSha256);
        List<LossJob> jobs = [await context.RunAsync(LossJob.For("predictions", request.WithAccounts()))];
        double[] losses = jobs[0].Losses;
        LossRequest? sample = null;
        if (IsThinned && full.Costs.Any(cost => cost > 0))
        {
            // Thinning makes trades that a hedger would not, so the costs are those of a sample's net trades.
            sample = full.OfSample(StandIn(full)) with { Valuer = new Valuer.Learnt(model.WeightsSha256) };
            jobs.Add(await context.RunAsync(LossJob.For("costs", sample.WithAccounts())));
            TensorPrimitives.Add<double>(losses, jobs[1].TradingCosts, losses);
            jobs[0].Accounts.AddCostsOf(jobs[1].Accounts);
        }

        var estimate = new LossEstimate(LossReport.Checked(losses), jobs[0].Unhedged, jobs)
        {
            Predicted = losses,
            TradingCosts = jobs[^1].TradingCosts,
            Origin = new LossOrigin(request, request) { Costs = sample },
        };
        return new Predictions(estimate.WithAccountsOf(jobs[0]));
    }

    private LossRequest On(string weights)
    {
        if (!IsThinned)
        {
            return full with { Valuer = new Valuer.Learnt(weights) };
        }

        // An outline has no sizes, and its cost needs only to know that the book is thinned.
        double size = full.Book.IsOutline ? 1 : full.Book.Size();
        return full with { Valuer = new Valuer.Learnt(weights, size), FreeTrades = true };
    }
}
