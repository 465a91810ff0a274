using Nestor.Api.Specs;
using static Nestor.V1.ProcedureSpec;

namespace Nestor.Dashboard.Reports;

/// <summary>How a run found its result, for a reader who has not seen the docs.</summary>
internal static class Methods
{
    public static IEnumerable<string> Of(Run run) =>
        new[]
        {
            Subject(run.Spec),
            Definitions.Contract(run.Spec),
            Definitions.Market(run.Spec.Market),
            Scenarios(run),
            Hedge(run.Spec),
            Procedure(run),
            run.ProcedureChoice,
            Definitions.Measures(run),
        }
            .OfType<string>()
            .Where(text => text.Length > 0);

    private static string Subject(RunSpec spec) =>
        spec.Retirement is not null
            ? "The plan's income, spending, tax and assets are projected year by year in a simulated economy "
                + "of interest rates, inflation and stocks. "
                + "It lasts if the assets never run out before the final age."
        : spec.Options is not null
            ? "The loss is the book's value now less its value at the horizon. "
                + "Values are risk-neutral expectations, "
                + "and the assets move to the horizon under the real-world measure."
        : "The loss is the insurer's guarantee payments less its fees, "
            + "with the hedge's losses and trading costs, discounted at the market's rate. "
            + "The liability is the risk-neutral value of the later payments less fees."
            + (
                spec.Book is null
                    ? ""
                    : " The policies' losses are summed within each scenario, "
                        + $"and trading costs fall on the net trade. {BookOutlines.NoReserve}"
            );

    private static string? Scenarios(Run run) =>
        run.Spec.Scenarios is not { } scenarios ? null
        : scenarios.HasFile || scenarios.HasSet
            ? "The outer scenarios are the user's own, and are taken as equally likely. "
                + $"Any inner paths follow the spec's market, from seed {run.Seed}."
        : $"The scenarios are generated from seed {run.Seed}.";

    private static string? Hedge(RunSpec spec)
    {
        if (spec.Annuity is null || spec.Scenarios is null || spec.Hedge is not { } hedge)
        {
            return null;
        }

        if (hedge.HasRule())
        {
            return "The hedge follows a policy that was tuned or trained on other scenarios. "
                + "It is measured here beside the simpler rules, all on the same scenarios.";
        }

        if (hedge.Strategy == HedgeStrategy.None)
        {
            return "There is no hedge.";
        }

        string lapses =
            hedge.Delta == DeltaMethod.FrozenLapse
                ? "with lapse rates held fixed"
                : "with the response of later lapses";
        return $"At each date the hedge holds the liability's delta, {lapses}.";
    }

    private static string? Procedure(Run run) =>
        run.Spec.Procedure is not { } procedure
            ? null
            : procedure.KindCase switch
            {
                KindOneofCase.Exact => run.Spec.Options is null
                    ? "Values and deltas come from backward induction on a grid, with no inner paths."
                    : "The options are valued in closed form.",
                KindOneofCase.Standard =>
                    $"Each state has fresh inner paths of its own{Sampled(procedure.Standard.Sampling)}.",
                KindOneofCase.SingleStage => "A metamodel gives every scenario's loss. "
                    + $"It is fitted to a pilot of inner paths{Sampled(procedure.SingleStage.Sampling)}.",
                KindOneofCase.TwoStage => "A metamodel that is fitted to a small pilot ranks the scenarios. "
                    + "The worst are simulated again with many inner "
                    + $"paths{Sampled(procedure.TwoStage.Sampling)}, and the measures come from those.",
                KindOneofCase.LikelihoodRatio =>
                    "Every scenario shares all the inner paths, each weighted by its likelihood ratio.",
                KindOneofCase.Multilevel =>
                    "Levels with more and more inner paths each correct the one below, and their means are summed.",
                _ => $"The scenarios' noisy values are smoothed by {Smoother(procedure.KindCase)}, "
                    + "and the measures come from the fit.",
            };

    private static string Smoother(KindOneofCase kind) =>
        kind == KindOneofCase.Regression ? "least squares" : Forms.FieldHelp.Label(kind.ShortName()).ToLowerInvariant();

    private static string Sampled(Sampling sampling) =>
        sampling switch
        {
            Sampling.Controlled => ", each less a control variate of mean zero",
            Sampling.Antithetic => ", in antithetic pairs",
            _ => "",
        };
}
