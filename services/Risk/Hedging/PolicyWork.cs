using Nestor.Api.Specs;
using Nestor.Quant.Markets;
using Nestor.Risk.Annuities;

namespace Nestor.Risk.Hedging;

/// <summary>The work of tuning and training, in path steps. It is fitted to the timings of the default agents.</summary>
/// <param name="planned">Like the request that will give the losses.</param>
internal sealed class PolicyWork(LossRequest planned)
{
    /// <summary>A whole search for a band, for one instrument at one date of one episode.</summary>
    private const double SearchWork = 1200;

    /// <summary>One policy of a compressed book at one date.</summary>
    private const double PolicyDateWork = 80;

    /// <summary>The markets of a robust range whose yardstick is a band, which must be searched for.</summary>
    private const int Yardsticks = 3;

    private readonly RunSpec spec = planned.Run.Spec;

    public double OfBand
    {
        get
        {
            double episodes = EpisodeRules.ForBand(spec, planned.Periods);
            return IsRobust
                ? episodes / 4 * (SettingUpRange + (Markets * SearchWork * Steps))
                : episodes * (Drawing + (SearchWork * Steps));
        }
    }

    public double OfTraining
    {
        get
        {
            if (!spec.Hedge.TrainsAgent())
            {
                return 0;
            }

            AgentSpec agent = spec.Hedge.Training;
            double parameters = spec.PolicyParameters();
            double playing = Steps * (120 + (0.07 * parameters));
            double learning = spec.Hedge.Strategy.IsPpo()
                ? Steps * agent.Passes * (250 + (0.3 * parameters) + (25 * agent.Memory))
                : 0;
            double validated = agent.ValidationEpisodes * (IsRobust ? Markets / 2.0 : 1);
            double ofEpoch =
                (agent.Updates * agent.Batch * (Drawing + playing + learning)) + (0.5 * playing * validated);
            return (agent.Epochs * ofEpoch) + (agent.ValidationEpisodes * (IsRobust ? SettingUpRange / 2 : Drawing));
        }
    }

    private bool IsRobust =>
        spec.Hedge.Drift == HedgeDrift.Robust || (spec.Hedge.Drift == default && spec.HedgesAsBook());

    private int Markets => MarketStress.RangeOf(planned.Run.Market).Length;

    /// <summary>The decisions in an episode.</summary>
    private double Steps => planned.Periods * planned.Instruments.Count;

    /// <summary>Of one episode of a compressed book. That of one contract is counted with playing it.</summary>
    private double Drawing
    {
        get
        {
            double dates = planned.Book.Sum(term => Math.Min(term, planned.Periods));
            double share = Math.Min((double)spec.Hedge.CompressedCount() / planned.Book.Count, 1);
            return spec.HedgesAsBook() ? PolicyDateWork * share * dates : 0;
        }
    }

    /// <summary>For one episode in every market.</summary>
    private double SettingUpRange => (Markets * Drawing) + (Yardsticks * SearchWork * Steps);
}
