using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using MathNet.Numerics.Statistics;
using Nestor.Quant;

namespace Nestor.Product.Tests;

/// <summary>
/// Fails when a run's losses change. Pinned holds varied specs, and a folder of their losses for each kernel version,
/// which Pinned/make writes. A spec with inner paths says in its first line how large its sampling error is.
/// </summary>
public class PinnedLossTests(SharedServer shared) : SharedServerTest(shared)
{
    /// <summary>
    /// Of the losses' standard deviation. It allows for single precision and for the exact engine's grid.
    /// </summary>
    private const double Rounding = 1e-3;

    private static readonly string Folder = Repository.At("tests/Product.Tests/Pinned");

    public static TheoryData<string> Specs =>
        [.. Directory.GetFiles(Folder, "*.yaml").Select(Path.GetFileNameWithoutExtension).Order()];

    [Theory]
    [MemberData(nameof(Specs))]
    public async Task The_losses_are_this_kernel_version_s_to_the_byte_and_near_every_other_s(string name)
    {
        string own = Path.Combine(Folder, $"{KernelVersion.Current}", $"{name}.csv");
        Assert.True(File.Exists(own), "Run tests/Product.Tests/Pinned/make to pin this kernel version's losses.");

        string losses = await Sandbox.LossesAsync(SpecPath(name));

        // Other platforms have other logarithms and exponentials.
        if (OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture == Architecture.X64)
        {
            Assert.Equal(File.ReadAllText(own), losses);
        }

        Assert.All(Directory.GetFiles(Folder, $"{name}.csv", SearchOption.AllDirectories), pinned =>
            Assert.True(AreNear(name, pinned, losses), pinned)
        );
    }

    [Theory]
    [InlineData("gmwb-frozen-plain", "inner: 41, sampling: plain", "inner: 42, sampling: antithetic", true)]
    [InlineData("gmwb-controlled", "net_fee: 0.001", "net_fee: 0.0011", false)]
    [InlineData("gmwb-exact", "cost: 0.002", "cost: 0.0021", false)]
    public async Task Other_draws_are_near_and_another_contract_is_not(string name, string from, string to, bool near)
    {
        string changed = Sandbox.Write("changed.yaml", File.ReadAllText(SpecPath(name)).Replace(from, to));

        string losses = await Sandbox.LossesAsync(changed);

        Assert.Equal(near, AreNear(name, Path.Combine(Folder, "1", $"{name}.csv"), losses));
    }

    private static string SpecPath(string name) => Path.Combine(Folder, $"{name}.yaml");

    /// <summary>
    /// The gaps may be half as large again as those of two independent runs, and their mean four standard errors.
    /// </summary>
    private static bool AreNear(string name, string pinned, string losses)
    {
        double[] before = Column(File.ReadAllText(pinned));
        double[] gaps = [.. Column(losses).Zip(before, (now, then) => now - then)];
        Match stated = Regex.Match(File.ReadAllText(SpecPath(name)), "^# Sampling error is ([0-9.]+) ");
        double usualGap = Math.Sqrt(
            2 * before.Variance() * (stated.Success ? double.Parse(stated.Groups[1].Value) : 0)
        );
        double rounding = Rounding * before.StandardDeviation();
        return gaps.Length == before.Length
            && gaps.RootMeanSquare() <= (1.5 * usualGap) + rounding
            && Math.Abs(gaps.Mean()) <= (4 * usualGap / Math.Sqrt(gaps.Length)) + rounding;
    }
}
