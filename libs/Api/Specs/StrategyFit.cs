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
                ? $"was made for {made.NoDeltaSurface()}, and has other inputs than a hedging policy for {Contract}"
                : $"was made for {Contract}, and has other inputs than a hedging policy for {run.NoDeltaSurface()}";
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
                + $"and this hedge has {SpecEditing.Describe(wanted.Withhold)}; the two must match";
        }

        if (wanted.Transfer.Method == PolicyTransferMethod.Shaping && !held.Strategy.IsPpo())
        {
            return "was trained by deep hedging, so it has no value function, which shaping needs";
        }

        bool keepsLayers = wanted.Transfer.Method is PolicyTransferMethod.FineTune or PolicyTransferMethod.Features;
        return keepsLayers && Layers(held) != Layers(wanted)
            ? $"has {Layers(held)}, and this agent {Layers(wanted)}; give it the source's sizes, "
                + "or use method: distil"
            : null;
    }

    /// <summary>The warnings for a policy that is followed where it was not trained, or on what it learnt from.</summary>
    public static IEnumerable<string> Departures(Model policy, RunSpec run)
    {
        RunSpec made = policy.Spec;
        if (ModelFit.Differences(policy, run).ToList() is { Count: > 0 } differences)
        {
            string subject = run.Book is null ? "contract" : "book";
            yield return $"Policy {policy.Id} was trained for another {subject}, market or hedge: {ModelFit.Summary(differences)}.";
        }

        if (
            run.Book is not null
            && made.Book is not null
            && made.Hedge.CompressedCount() != run.Hedge.CompressedCount()
        )
        {
            yield return $"Policy {policy.Id} was trained with hedge.compressed_policies: {made.Hedge.CompressedCount()}, "
                + $"and this run has {run.Hedge.CompressedCount()}. That setting scales the agent's inputs, so its trades differ a little.";
        }

        bool hasSameSplit = run.Seed == made.Seed && run.Hedge.HasHeldOut && run.Hedge.HeldOut <= made.Hedge.HeldOut;
        if (made.Hedge.HasHeldOut && AreSame(made.Scenarios, run.Scenarios) && !hasSameSplit)
        {
            yield return $"Policy {policy.Id} learnt from some of these scenarios, so the result is better than it would be on new ones. "
                + $"To measure only the others, give seed: {made.Seed} and hedge.held_out: {made.Hedge.HeldOut}.";
        }
    }

    /// <summary>A set has no hash until its run has read it.</summary>
    private static bool AreSame(ScenariosSpec? learnt, ScenariosSpec given) =>
        given.HasSha256 ? given.Sha256 == learnt?.Sha256 : given.HasSet && given.Set == learnt?.Set;

    private static string Layers(HedgeSpec hedge) =>
        $"dense: {SpecEditing.Describe(hedge.Training.Dense)} and "
        + $"{(hedge.Training.HasMemory ? $"memory: {hedge.Training.Memory}" : "no memory")}";
}
