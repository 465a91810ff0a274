namespace Nestor.Quant.GreekSurfaces;

/// <summary>The dates at which a sample of policies is checked by inner simulation.</summary>
/// <param name="Spacing">The periods from one such date to the next.</param>
/// <param name="FirstChance">That of a policy being checked at date 0. At a horizon every one is.</param>
public sealed record CheckedDates(PilotDates Dates, int Spacing, double FirstChance)
{
    /// <summary>It falls more slowly than a pilot's share: late paths are short, and matter where rates have collapsed.</summary>
    public double ChanceAt(int period) => period % Spacing == 0 ? FirstChance * Math.Sqrt(Dates.Importance(period)) : 0;

    /// <summary>The mean steps that a policy takes for each inner path.</summary>
    public double StepsOf(int term)
    {
        double steps = Math.Max(term - Dates.Periods, 0);
        for (int period = 0; Dates.IsHedged && period < Math.Min(term, Dates.Periods); period += Spacing)
        {
            steps += ChanceAt(period) * (term - period);
        }

        return steps;
    }
}
