namespace Nestor.Files.Scenarios;

/// <summary>
/// The figures of some scenarios at the first time, which show whether that is the start. NaN is an empty cell.
/// </summary>
internal sealed class FirstFigures
{
    public FirstFigures(double[] values)
    {
        Usual = values.CountBy(value => value).MaxBy(each => each.Value).Key;
        AreAlike = 2 * values.Count(Usual.Equals) > values.Length;
        AreNeutral = (AreAlike && IsNeutral(Usual)) || (values.Contains(double.NaN) && values.All(IsNeutral));
    }

    public double Usual { get; }

    /// <summary>Whether most scenarios have the usual one.</summary>
    public bool AreAlike { get; }

    /// <summary>Whether they say that nothing has happened yet.</summary>
    public bool AreNeutral { get; }

    private static bool IsNeutral(double value) => value is 0 or 1 or double.NaN;
}
