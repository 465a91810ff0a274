namespace Nestor.Product.Tests.Soak;

internal enum Harm
{
    Kill,
    Freeze,
    Cut,
}

/// <summary>Harms one of some processes at a time, and mends it. The seed fixes which, how and for how long.</summary>
internal sealed class Saboteur(List<Member> members, int seed)
{
    /// <summary>The long ones outlast a lease, a shard's acknowledgement and an election.</summary>
    private static readonly double[] Seconds = [0.3, 0.3, 1, 1, 2, 4, 10];

    private readonly Random random = new(seed);

    public List<(string Member, Harm Harm)> Done { get; } = [];

    public async Task RunAsync(int faults)
    {
        while (Done.Count < faults)
        {
            Member member = members[random.Next(members.Count)];
            var harm = (Harm)random.Next(3);
            var lasts = TimeSpan.FromSeconds(Seconds[random.Next(Seconds.Length)]);
            await Task.Delay(TimeSpan.FromSeconds(0.5 + (2 * random.NextDouble())));
            Assert.All(members, each => Assert.False(each.Process.HasExited, $"{each.Name} stopped by itself."));
            await HarmAsync(member, harm, lasts, resets: random.Next(2) == 0);
            Done.Add((member.Name, harm));
        }
    }

    private static async Task HarmAsync(Member member, Harm harm, TimeSpan lasts, bool resets)
    {
        switch (harm)
        {
            case Harm.Kill:
                member.Process.Dispose();
                await Task.Delay(lasts);
                await member.StartAsync();
                break;
            case Harm.Freeze:
                member.Process.Signal("STOP");
                await Task.Delay(lasts);
                member.Process.Signal("CONT");
                break;
            case Harm.Cut:
                member.Links.ForEach(link => link.Cut());
                await Task.Delay(lasts);
                member.Links.ForEach(link => link.Mend(resets));
                break;
        }
    }
}
