namespace Nestor.Quant.Options;

/// <summary>An option on one asset. Dates are times from now.</summary>
/// <param name="Quantity">Below 0 for a short position.</param>
public sealed record Position(int Asset, bool Call, double Strike, double Maturity, double Quantity = 1)
{
    /// <summary>Whether it pays on the geometric mean of the fixings, and not on the last price.</summary>
    public bool Asian { get; init; }

    public Barrier? Barrier { get; init; }

    /// <summary>Paid when the barrier is hit.</summary>
    public double Rebate { get; init; }

    public bool IsEuropean => !Asian && Barrier is null;

    internal int Sign => Call ? 1 : -1;
}

/// <summary>A knock-out level, watched continuously from a date.</summary>
public sealed record Barrier(double Level, bool Up, double LiveFrom = 0)
{
    /// <summary>The side of it on which an option lives: 1 for above.</summary>
    internal int Side => Up ? -1 : 1;
}
