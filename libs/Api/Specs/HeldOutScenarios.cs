using Nestor.Quant.Draws;

namespace Nestor.Api.Specs;

/// <summary>Splits a user's scenarios at random, into those that a policy is measured on and those that it learns from.</summary>
public static class HeldOutScenarios
{
    /// <summary>How many of a set a run gives the losses of.</summary>
    public static int MeasuredOf(this RunSpec spec, int count) =>
        spec.Hedge is { HasHeldOut: true } hedge ? Math.Max((int)Math.Round(hedge.HeldOut * count), 1) : count;

    /// <summary>Places in the set. The measured ones are in rising order, and the others in a random one.</summary>
    public static (int[] Measured, int[] Learnt) Split(RunSpec spec, int count)
    {
        int[] shuffled = new KeyedRandom(spec.Seed, Purpose.HeldOutScenarios).Choose(count, count);
        int measured = spec.MeasuredOf(count);
        return ([.. shuffled[..measured].Order()], shuffled[measured..]);
    }
}
