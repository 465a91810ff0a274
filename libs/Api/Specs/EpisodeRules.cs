using Nestor.Quant.Strategies;

namespace Nestor.Api.Specs;

/// <summary>
/// Checks how many episodes a strategy holds in memory, and fills in the default. That depends on their length, which
/// for a book only its file can tell.
/// </summary>
public static class EpisodeRules
{
    internal const int MostBatch = 65_536;

    /// <summary>For the 95% CVaR, 800 in the tail.</summary>
    private const int BandEpisodes = 16_384;

    private const int ValidationEpisodes = 8192;

    /// <summary>Up to this length, one contract has the usual numbers of episodes.</summary>
    private const int UsualTerm = 240;

    /// <summary>A book may fill so many times the memory of that contract, since each of its dates holds more.</summary>
    private const int RoomForBook = 3;

    /// <param name="spec">Resolved, with a policy.</param>
    /// <param name="term">The periods to the last maturity.</param>
    public static IReadOnlyList<Fault> Complete(RunSpec spec, int term)
    {
        var findings = new Findings();
        Resolve(spec, term, findings);
        return findings.Faults;
    }

    /// <param name="periods">Of an episode.</param>
    public static int ForBand(RunSpec spec, int periods) => Affordable(BandEpisodes, spec, periods);

    internal static void Resolve(RunSpec spec, int term, Findings findings)
    {
        int periods = Math.Clamp(spec.HasHorizon() ? Math.Min(spec.Scenarios.Horizon, term) : term, 1, Limits.Periods);
        int instruments = spec.HedgeInstruments();
        bool fits = findings.Check(
            "hedge.strategy",
            periods * instruments <= Limits.HedgedDates,
            $"a band or an agent takes at most {Limits.HedgedDates:N0} periods times instruments, and this run has "
                + $"{periods:N0} times {instruments}; set scenarios.horizon, or use fewer key rates"
        );
        if (!fits || !spec.Hedge.TrainsAgent())
        {
            return;
        }

        AgentSpec agent = spec.Hedge.Training;
        if (!agent.HasValidationEpisodes)
        {
            agent.ValidationEpisodes = Affordable(ValidationEpisodes, spec, periods);
        }

        // A robust training holds them in up to seven markets, so it may have fewer.
        int most = Limits.HeldDates / Length(spec, periods);
        int heldEach = spec.Hedge.Drift == HedgeDrift.Robust ? 2 : 1;
        findings.Count("hedge.training.batch", agent.Batch, 16, Math.Min(most, MostBatch));
        findings.Count(
            "hedge.training.validation_episodes",
            agent.ValidationEpisodes,
            100,
            Math.Min(most / heldEach, 100_000)
        );
    }

    private static int Affordable(int usual, RunSpec spec, int periods) =>
        (int)((long)usual * UsualTerm / Math.Max(Length(spec, periods), UsualTerm));

    /// <summary>The term of one contract that counts for as much memory as an episode.</summary>
    private static int Length(RunSpec spec, int periods)
    {
        if (!spec.HedgesAsBook())
        {
            return periods;
        }

        int columns = Situation.ColumnsFor(spec.HedgeInstruments());
        return Math.Max(periods * columns / (RoomForBook * Situation.ColumnsFor(instruments: 1)), 1);
    }
}
