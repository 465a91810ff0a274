using Google.Protobuf;
using Nestor.Hosting.Storage;

namespace Nestor.Libs.Tests;

public class EnvelopeTests
{
    [Fact]
    public void What_the_first_release_would_misread_has_a_format_that_it_refuses() =>
        Assert.All<IMessage>([new RunRecord(), new ModelRecord(), new NamedScenarioSet()], body =>
            Assert.Equal(2, FormatOf(body))
        );

    [Fact]
    public void What_its_processes_need_during_an_upgrade_keeps_its_format() =>
        Assert.All<IMessage>([new ScenarioManifest(), new PeerKey(), new DashboardKeys()], body =>
            Assert.Equal(1, FormatOf(body))
        );

    private static int FormatOf(IMessage body) => Stored.Parser.ParseFrom(Envelope.Pack(body)).FormatVersion;
}
