using System.Runtime.CompilerServices;

namespace Nestor.Metamodels.Predictions;

/// <summary>Whether a caller's scenario can be predicted, and whether it is like those that the model saw.</summary>
internal static class RowRules
{
    public const int MostId = 200;

    public static readonly string LongId = $"id: must have at most {MostId} characters";

    /// <summary>As in a scenario file: no index grows twentyfold in a period.</summary>
    public const float MostReturn = 19;

    /// <summary>Copies a row's returns, and gives its fault if it has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static string? Read(PredictionRow row, ArraySegment<float> returns)
    {
        if (row.Id.Length > MostId || row.Returns.Count != returns.Count)
        {
            return row.Id.Length > MostId
                ? LongId
                : $"returns: there are {row.Returns.Count:N0}, and the model needs {returns.Count:N0}";
        }

        row.Returns.CopyTo(returns.Array!, returns.Offset);
        ReadOnlySpan<float> copied = returns;
        for (int t = 0; t < copied.Length; t++)
        {
            if (copied[t] is not (> -1 and <= MostReturn))
            {
                return $"returns[{t}]: must be above -1 and at most {MostReturn}, such as 0.02 for 2%, not {copied[t]}";
            }
        }

        return
            row.Regimes.Count == 0
            || (row.Regimes.Count == returns.Count + 1 && row.Regimes.All(regime => regime is >= 0 and <= 2))
            ? null
            : $"regimes: give none, or a 1 or 2 for each of the {returns.Count + 1:N0} dates from 0, "
                + "with 0 for unknown";
    }

    /// <summary>Null for a scenario inside the ranges of the training scenarios.</summary>
    public static string? Extrapolation(this TrainingData data, ReadOnlySpan<float> returns)
    {
        var profile = ReturnProfile.Of(returns);
        return Outside("its mean return", profile.Mean, data.MeanReturn)
            ?? Outside("its volatility", profile.Volatility, data.Volatility)
            ?? Outside("its worst return", profile.Least, data.Returns)
            ?? Outside("its best return", profile.Most, data.Returns);

        static string? Outside(string what, double value, Interval seen) =>
            value < seen.Low || value > seen.High
                ? $"{what} is {value:G3}, and training saw {seen.Low:G3} to {seen.High:G3}"
                : null;
    }

    public static void NoteRanges(this TrainingData data, Examples training)
    {
        ReturnProfile[] profiles =
        [
            .. Enumerable.Range(0, training.Count).Select(i => ReturnProfile.Of(training.Row(i))),
        ];
        data.Returns = new Interval
        {
            Low = profiles.Min(profile => profile.Least),
            High = profiles.Max(profile => profile.Most),
        };
        data.MeanReturn = new Interval
        {
            Low = profiles.Min(profile => profile.Mean),
            High = profiles.Max(profile => profile.Mean),
        };
        data.Volatility = new Interval
        {
            Low = profiles.Min(profile => profile.Volatility),
            High = profiles.Max(profile => profile.Volatility),
        };
    }
}
