using System.Buffers.Text;
using Google.Protobuf;
using Nestor.Api.Specs;
using Nestor.Dashboard.Forms;
using Nestor.Quant.Retirement;

namespace Nestor.Dashboard.Planning;

/// <summary>
/// A client's facts and plan as numbers in the planner's address, so that a link shows the same thing.
/// </summary>
internal static class PlanAddress
{
    private const string Usual = "default";

    public static RunSpec Example { get; } = Examples.For(RunSpec.Descriptor.FindFieldByName("retirement")).Spec;

    private static EconomySpec UsualEconomy { get; } =
        new RunSpec(Example) { Retirement = { Economy = null } }
            .ResolvedRetirement()
            .Retirement.Economy;

    /// <summary>A resolved spec's seed and its whole economy, so that the address needs no stored network or run.</summary>
    public static string EconomyOf(RunSpec spec)
    {
        EconomySpec economy = spec.Retirement.Economy;
        return $"{spec.Seed}.{(economy.Equals(UsualEconomy) ? Usual : Base64Url.EncodeToString(economy.ToByteArray()))}";
    }

    /// <summary>Null for text that does not give a sound economy.</summary>
    public static RunSpec? WithEconomy(string text, RunSpec spec)
    {
        if (text.Split('.') is not [var first, var economy] || !ulong.TryParse(first, out ulong seed))
        {
            return null;
        }

        try
        {
            var read = new RunSpec(spec) { Seed = seed };
            read.Retirement.Economy =
                economy == Usual ? null : EconomySpec.Parser.ParseFrom(Base64Url.DecodeFromChars(economy));
            return new ResolvedSpec(read) is { Faults.Count: 0 } resolved ? resolved.Spec : null;
        }
        catch (Exception error) when (error is FormatException or InvalidProtocolBufferException)
        {
            return null;
        }
    }

    /// <summary>Names a resolved economy by how it departs from the default one.</summary>
    public static string Describe(EconomySpec economy)
    {
        string[] changes =
        [
            .. MessageWriter
                .Leaves(economy)
                .Except(MessageWriter.Leaves(UsualEconomy))
                .Select(leaf =>
                    $"{leaf.Path.Replace('.', ' ').Replace('_', ' ')} is {SpecEditing.Describe(leaf.Value)}"
                ),
        ];
        return changes.Length == 0
            ? "The economy is the default one, whose parameters are illustrative and date from 2004."
            : $"The economy is not the default one: {string.Join("; ", changes)}.";
    }

    public static string Of(RetirementSpec spec) =>
        string.Join(
            '_',
            (
                (double[])[spec.Age, spec.FinalAge, spec.Assets, spec.Income, spec.TaxRate, .. spec.ToPlan().Numbers]
            ).Select(number => $"{number:R}")
        );

    /// <summary>Null for text that does not give a sound plan.</summary>
    public static RunSpec? Read(string text, RunSpec spec)
    {
        double[] numbers =
        [
            .. text.Split('_').Select(part => double.TryParse(part, out double number) ? number : double.NaN),
        ];
        if (numbers.Length != 5 + Plan.Inputs || !numbers.All(double.IsFinite))
        {
            return null;
        }

        RunSpec read = spec.With(Plan.Of(numbers.AsSpan(5)));
        read.Retirement.MergeFrom(
            new RetirementSpec
            {
                Age = (int)numbers[0],
                FinalAge = (int)numbers[1],
                Assets = numbers[2],
                Income = numbers[3],
                TaxRate = numbers[4],
            }
        );
        return new ResolvedSpec(read).Faults.Count == 0 ? read : null;
    }
}
