using Nestor.Quant.Simd;

namespace Nestor.Quant.Markets;

/// <summary>
/// What a hedger knows of the market at a date, as a short vector. Under regime switching it is the chance of being in
/// regime 2, and under Heston the variance. The numbers that a market does not use are 0.
/// </summary>
public readonly struct MarketState
{
    public const int Capacity = 4;

    private readonly Storage numbers;

    public MarketState(params ReadOnlySpan<double> numbers) => numbers.CopyTo(this.numbers);

    public double this[int number] => numbers[number];

    public static implicit operator MarketState(double only) => new([only]);

    /// <summary>
    /// Writes one scenario's state into columns that are laid out as <see cref="MarketStates"/> reads.
    /// </summary>
    internal void CopyTo(Span<double> columns, int scenario, int size)
    {
        int stride = columns.Length / size;
        for (int number = 0; number < size; number++)
        {
            columns[(number * stride) + scenario] = numbers[number];
        }
    }

    [InlineArray(Capacity)]
    private struct Storage
    {
        private double first;
    }
}

/// <summary>The market's state in each of some scenarios at one date.</summary>
/// <param name="columns">A column of the same length for each number of the state.</param>
public readonly ref struct MarketStates(ReadOnlySpan<double> columns, int size)
{
    private readonly ReadOnlySpan<double> columns = columns;

    public int Size => size;

    public MarketState this[int scenario]
    {
        get
        {
            Span<double> numbers = stackalloc double[size];
            for (int number = 0; number < size; number++)
            {
                numbers[number] = Column(number)[scenario];
            }

            return new MarketState(numbers);
        }
    }

    public static MarketStates Of(scoped ReadOnlySpan<MarketState> states, int size)
    {
        double[] columns = new double[size * Columns.Stride(states.Length)];
        for (int scenario = 0; scenario < states.Length; scenario++)
        {
            states[scenario].CopyTo(columns, scenario, size);
        }

        return new MarketStates(columns, size);
    }

    /// <summary>One number of the state in every scenario, and then padding.</summary>
    public ReadOnlySpan<double> Column(int number)
    {
        int stride = columns.Length / size;
        return columns.Slice(number * stride, stride);
    }
}
