using Nestor.Api.Specs;
using Nestor.Quant.Retirement;

namespace Nestor.Dashboard.Planning;

/// <summary>
/// A client's facts and plan as numbers in the planner's address, so that a link shows the same thing.
/// </summary>
internal static class PlanAddress
{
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
