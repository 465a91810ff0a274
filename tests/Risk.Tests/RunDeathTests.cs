using Google.Protobuf.WellKnownTypes;
using Nestor.Risk.Runs;

namespace Nestor.Risk.Tests;

public class RunDeathTests
{
    [Theory]
    [InlineData(new[] { 0.0, 0, 0 }, 3)]
    [InlineData(new[] { 0.4, 0.1, 0.4 }, 3)]
    [InlineData(new[] { 0.1, 0.2, 0.3, 0.4 }, 1)]
    [InlineData(new[] { 0.4, 0.4, 0.5, 0.5 }, 2)]
    public void Only_deaths_with_no_new_progress_add_up(double[] reached, int deaths)
    {
        RunRecord record = Expired();

        foreach (double fraction in reached)
        {
            record.Run.Progress = new Progress { Fraction = fraction };
            RunDeaths.Count(record, process: "next");
        }

        Assert.Equal(deaths, record.Deaths);
    }

    [Fact]
    public void A_lease_that_was_handed_over_or_that_lapsed_in_a_live_process_is_no_death()
    {
        RunRecord handedOver = Expired();
        handedOver.Lease.ExpireTime = null;

        Assert.Equal(0, RunDeaths.After(handedOver, process: "next"));
        Assert.Equal(0, RunDeaths.After(Expired(), process: "first"));
    }

    private static RunRecord Expired() =>
        new()
        {
            Run = new Run(),
            Lease = new Lease { Holder = "first", ExpireTime = new Timestamp() },
        };
}
