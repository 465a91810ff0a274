using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Draws;
using Nestor.Risk.Annuities;
using Nestor.Risk.Books;
using Nestor.Risk.Jobs;
using Nestor.Risk.Surfaces;

namespace Nestor.Risk.Hedging;

/// <summary>Comes by a spec's policy and the band that rivals it. Neither owes anything to the measured scenarios.</summary>
/// <param name="planned">Like the request that will give the losses.</param>
internal sealed class PolicyStage(LossRequest planned, AnnuityServices services)
{
    private readonly RunSpec spec = planned.Run.Spec;
    private readonly PolicyWork work = new(planned);

    public IEnumerable<Effort> Efforts => [new(work.OfBand, 2), new((Compares ? 2 : 1) * work.OfTraining, 2)];

    private bool Compares => spec.Hedge.Transfer is { Compare: true };

    /// <param name="surface">The blob of its weights, or empty for the exact engine.</param>
    public async Task<(Model Policy, TuneBandResponse Tuned)> ObtainAsync(RunContext context, string surface)
    {
        var curriculum = new Curriculum(surface, EpisodesOf(context.Record));
        Model? stored = spec.Hedge.HasPolicy ? await OpenAsync(context) : null;
        TuneBandResponse tuned = await services.Strategies.TuneAsync(context, Rival(stored?.Spec ?? spec), curriculum);
        context.Progress.Add(work.OfBand, here: true);
        return (stored ?? await TrainAsync(context, curriculum, tuned.Band), tuned);
    }

    /// <summary>The band is shown no more than the policy is, and is tuned for the same drifts.</summary>
    /// <param name="made">The spec of the run that makes the policy.</param>
    private RunSpec Rival(RunSpec made)
    {
        var rival = new RunSpec(spec);
        rival.Hedge.Drift = made.Hedge.Drift == HedgeDrift.Unspecified ? spec.UsualDrift() : made.Hedge.Drift;
        rival.Hedge.Withhold.Clear();
        rival.Hedge.Withhold.Add(made.Hedge.Withhold);
        return rival;
    }

    private EpisodeInputs EpisodesOf(RunRecord record)
    {
        var inputs = new EpisodeInputs { Scenarios = spec.Hedge.HasHeldOut ? record.Scenarios : null };
        if (spec.HedgesAsBook())
        {
            Book book = planned.Book;
            var random = new KeyedRandom(spec.Seed, Purpose.PolicySample, (int)SampleUse.Compressed);
            inputs.Policies.Add(PolicySample.Distinct(book, spec.Hedge.CompressedCount(), random));
            inputs.Book = new HedgedBook
            {
                Periods = planned.Periods,
                Fund = book.Total(policy => policy.Fund),
                Guarantee = book.Total(policy => policy.Guarantee),
            };
        }

        return inputs;
    }

    private async Task<Model> OpenAsync(RunContext context)
    {
        Model stored = await services.Metamodels.GetAsync(context, spec.Hedge.Policy);
        return StrategyFit.Obstacle(stored.Spec, spec) is { } obstacle
            ? throw new RunFailedException($"Model {stored.Id} {obstacle}.")
            : stored;
    }

    private async Task<Model> TrainAsync(RunContext context, Curriculum curriculum, BandSpec tuned)
    {
        var request = new TrainPolicyRequest
        {
            Surface = curriculum.Surface,
            Episodes = curriculum.Episodes,
            Band = tuned,
        };
        Task<Model> RunAsync(RunSpec own, string stage) =>
            services.Strategies.TrainAsync(context, own, request, work.OfTraining, stage);

        request.Scratch = Compares ? await RunAsync(spec.WithoutTransfer(), "training from scratch") : null;
        return await RunAsync(spec, spec.Hedge.TrainsAgent() ? "training" : "band");
    }
}
