using Nestor.Quant.Draws;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Options;

/// <summary>A portfolio's outer and inner paths. Each thread needs its own.</summary>
public sealed class PortfolioPaths(Portfolio portfolio, VectorWidth width)
{
    private readonly Lazy<OptionKernel> outer = new(() =>
        OptionKernel.Create(portfolio, Schedule.Outer(portfolio), width)
    );
    private readonly Lazy<OptionKernel> inner = new(() =>
        OptionKernel.Create(portfolio, Schedule.Inner(portfolio), width)
    );

    public OptionKernel Inner => inner.Value;

    /// <summary>Of inner paths.</summary>
    public long PathSteps => inner.IsValueCreated ? inner.Value.PathSteps : 0;

    /// <summary>A path's cost, in the annuity kernel's path steps.</summary>
    public static double Work(Portfolio portfolio, Schedule schedule)
    {
        double assets = portfolio.Assets.Length;
        double mixing = Correlations.Common(portfolio.Correlation) >= 0 ? 0 : assets * assets / 20;
        return 6
            + portfolio.Width
            + portfolio.Positions.Length
            + (schedule.Steps.Length * (((assets + mixing) * (portfolio.IsHeston ? 6 : 1)) + portfolio.Watches.Length));
    }

    /// <summary>The states at the horizon, row by row.</summary>
    public float[] States(StreamKey key, ReadOnlySpan<int> scenarios) => outer.Value.Project(key, scenarios);

    public float[] States(StreamKey key, int first, int count) => States(key, [.. Enumerable.Range(first, count)]);
}
