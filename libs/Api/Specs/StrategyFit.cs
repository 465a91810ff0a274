using Nestor.Api.Text;

namespace Nestor.Api.Specs;

/// <summary>Whether a stored policy can be followed in a run, or be a source for one. The specs are resolved.</summary>
public static class StrategyFit
{
    /// <summary>The policies that a spec names, each with its field.</summary>
    public static IEnumerable<(string Field, string Id)> Policies(this RunSpec spec) =>
        spec.Hedge is null ? []
        : spec.Hedge.HasPolicy ? [("hedge.policy", spec.Hedge.Policy)]
        : spec.Hedge.Sources();

    /// <summary>Why a run cannot use it as it asks to; null if it can.</summary>
    /// <param name="made">The spec of the run that made it.</param>
    public static string? Obstacle(RunSpec made, RunSpec run)
    {
        HedgeSpec held = made.Hedge;
        HedgeSpec wanted = run.Hedge;
        if (!held.HasRule())
        {
            return "is a metamodel, not a hedging policy";
        }

        if (made.HedgesAsBook() != run.HedgesAsBook())
        {
            const string Contract = "one contract on one index";
            return made.HedgesAsBook()
                ? $"was made for {made.NoDeltaSurface()}, and sees other figures than a policy for {Contract}"
                : $"was made for {Contract}, and sees other figures than a policy for {run.NoDeltaSurface()}";
        }

        if (wanted.HasPolicy)
        {
            bool differs = wanted.Strategy != HedgeStrategy.Unspecified && wanted.Strategy != held.Strategy;
            return differs ? $"is of strategy {held.Strategy.ShortName()}; leave hedge.strategy out" : null;
        }

        if (!held.Strategy.IsAgent())
        {
            return "is a band, which has no network to learn from";
        }

        if (!held.Withhold.Equals(wanted.Withhold))
        {
            return $"was trained with withhold: {SpecEditing.Describe(held.Withhold)}, "
                + $"and this hedge has {SpecEditing.Describe(wanted.Withhold)}; they must see the same";
        }

        if (wanted.Transfer.Method == PolicyTransferMethod.Shaping && !held.Strategy.IsPpo())
        {
            return "was trained by deep hedging, and has no value function to shape rewards with";
        }

        bool keepsLayers = wanted.Transfer.Method is PolicyTransferMethod.FineTune or PolicyTransferMethod.Features;
        return keepsLayers && Layers(held) != Layers(wanted)
            ? $"has {Layers(held)}, and this agent {Layers(wanted)}; give it the source's sizes, "
                + "or use method: distil"
            : null;
    }

    /// <summary>The warning for a policy that is followed where it was not trained; null where it was.</summary>
    public static string? Departure(Model policy, RunSpec run) =>
        ModelFit.Differences(policy, run).ToList() is { Count: > 0 } differences
            ? $"Policy {policy.Id} was trained for another {(run.Book is null ? "contract" : "book")}, market or hedge: {ModelFit.Summary(differences)}."
            : null;

    private static string Layers(HedgeSpec hedge) =>
        $"dense: {SpecEditing.Describe(hedge.Training.Dense)} and "
        + $"{(hedge.Training.HasMemory ? $"memory: {hedge.Training.Memory}" : "no memory")}";
}
