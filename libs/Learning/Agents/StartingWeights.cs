using Nestor.Quant.Draws;
using Nestor.Quant.Strategies;

namespace Nestor.Learning.Agents;

/// <summary>Where an agent's training starts.</summary>
internal static class StartingWeights
{
    /// <summary>From its sources if they give it weights, else as a copy of the settings' band, else at random.</summary>
    public static Weights For(
        AgentSettings settings,
        Apprenticeship? apprenticeship,
        Distillation school,
        CancellationToken cancellation
    )
    {
        Weights fresh = Fresh(settings);
        if (apprenticeship?.Method == Handover.Distil)
        {
            return school.Teach(fresh, apprenticeship.Sources, cancellation);
        }

        if (apprenticeship?.Method is Handover.FineTune or Handover.Features)
        {
            Weights source = apprenticeship.Sources[0].Weights;
            IEnumerable<string> taken = settings
                .Shape.Arrays()
                .Select(array => array.Name)
                .Where(source.ContainsKey)
                .Where(name => apprenticeship.Method == Handover.FineTune || !settings.Shape.IsOutput(name));
            return fresh.With(Weights.Of(taken.Select(name => (name, source[name]))));
        }

        return settings.Band is { } band ? school.Teach(fresh, band, cancellation) : fresh;
    }

    private static Weights Fresh(AgentSettings settings)
    {
        Weights fresh = settings.Shape.StartingWeights(new KeyedRandom(settings.Seed, Purpose.StartingWeights));
        fresh[Agent.LeewayArray] = new WeightArray([1], [settings.Leeway]);

        // Under GBM the market's row is always 0, and random weights on it would stay, to mislead the policy in any
        // other market.
        static bool ReadsObservations(string array) =>
            array.EndsWith(".0.weight", StringComparison.Ordinal)
            || array.EndsWith("weight_ih_l0", StringComparison.Ordinal);
        foreach (WeightArray reading in fresh.Keys.Where(ReadsObservations).Select(name => fresh[name]))
        {
            for (int unit = 0; unit < reading.Shape[0]; unit++)
            {
                reading.Values[(unit * reading.Shape[1]) + Observations.MarketRow] = 0;
            }
        }

        return fresh;
    }
}
