namespace Nestor.Quant.Retirement;

/// <summary>What a client cannot choose.</summary>
/// <param name="Income">A year's, before tax, in today's money.</param>
public sealed record Client(int Age, int FinalAge, double Assets, double Income, double TaxRate)
{
    public int Years => FinalAge - Age;

    /// <summary>The unit that the kernel counts money in.</summary>
    public double Scale => Math.Max(Assets, Income);
}

/// <summary>Shares that sum to 1.</summary>
public readonly record struct Mix(double Cash, double Bonds, double SmallStocks, double LargeStocks)
{
    /// <summary>All 286.</summary>
    public static IReadOnlyList<Mix> Tenths { get; } =
    [
        .. from cash in Enumerable.Range(0, 11)
        from bonds in Enumerable.Range(0, 11 - cash)
        from small in Enumerable.Range(0, 11 - cash - bonds)
        select new Mix(cash / 10.0, bonds / 10.0, small / 10.0, (10 - cash - bonds - small) / 10.0),
    ];

    public double[] Shares => [Cash, Bonds, SmallStocks, LargeStocks];

    public static Mix Of(ReadOnlySpan<double> shares) => new(shares[0], shares[1], shares[2], shares[3]);

    /// <summary>With one share changed. The others keep their proportions, or are equal if they were all 0.</summary>
    public Mix With(int asset, double share)
    {
        double[] shares = Shares;
        double others = shares.Where((_, i) => i != asset).Sum();
        return Of([
            .. shares.Select((held, i) => i == asset ? share : (1 - share) * (others > 0 ? held / others : 1.0 / 3)),
        ]);
    }

    /// <summary>In whole percents that still sum to 1, by largest remainders.</summary>
    public Mix InPercents()
    {
        double[] exact = [.. Shares.Select(share => Math.Round(100 * share, 9))];
        double[] whole = [.. exact.Select(Math.Floor)];
        foreach (
            int i in Enumerable.Range(0, 4).OrderBy(i => whole[i] - exact[i]).Take(100 - (int)whole.Sum()).ToList()
        )
        {
            whole[i]++;
        }

        return Of([.. whole.Select(percent => percent / 100)]);
    }
}

/// <summary>What a client can choose.</summary>
/// <param name="ExpenseRatio">Expenses over the indexed income.</param>
public readonly record struct Plan(int RetirementAge, double ExpenseRatio, Mix Working, Mix Retired)
{
    public const int Inputs = 10;

    public double[] Numbers => [RetirementAge, ExpenseRatio, .. Working.Shares, .. Retired.Shares];

    public static Plan Of(ReadOnlySpan<double> numbers) =>
        new((int)numbers[0], numbers[1], Mix.Of(numbers[2..]), Mix.Of(numbers[6..]));

    /// <summary>Whether the two differ only by rounding.</summary>
    public bool IsNear(Plan other) => Numbers.Zip(other.Numbers).All(pair => Math.Abs(pair.First - pair.Second) < 1e-9);

    /// <param name="input">A place in <see cref="Numbers"/>.</param>
    public Plan With(int input, double value) =>
        input switch
        {
            0 => this with { RetirementAge = (int)value },
            1 => this with { ExpenseRatio = value },
            < 6 => this with { Working = Working.With(input - 2, value) },
            _ => this with { Retired = Retired.With(input - 6, value) },
        };
}
