namespace Nestor.Quant.Options.ClosedForms;

internal interface IFormula
{
    /// <summary>The path steps that take as long as one value.</summary>
    double Work { get; }

    double Value(ReadOnlySpan<float> state);
}

/// <summary>
/// The value at one date of a portfolio's positions that have a closed form. Each thread needs its own.
/// </summary>
public sealed class ExactValuer
{
    private readonly IFormula[] formulas;
    private readonly int width;

    /// <param name="positions">Null for all.</param>
    public ExactValuer(Portfolio portfolio, double now, IEnumerable<Position>? positions = null)
    {
        positions = (positions ?? portfolio.Positions).Where(portfolio.HasClosedForm);
        width = portfolio.Width;
        formulas = portfolio.IsHeston
            ?
            [
                .. positions.GroupBy(
                    each => (each.Asset, each.Maturity),
                    (_, alike) => new HestonFormula(portfolio, [.. alike], now)
                ),
            ]
            :
            [
                .. positions.Select(
                    IFormula (each) =>
                        each.Barrier is null
                            ? new LognormalFormula(portfolio, each, now)
                            : new BarrierFormula(portfolio, each, now)
                ),
            ];
    }

    /// <summary>The path steps that take as long as one state.</summary>
    public double Work => formulas.Sum(formula => formula.Work);

    public static double InitialValue(Portfolio portfolio) =>
        new ExactValuer(portfolio, 0).Values(portfolio.InitialState())[0];

    [MethodImpl(AggressiveOptimization)]
    public double[] Values(ReadOnlySpan<float> states)
    {
        double[] values = new double[states.Length / width];
        foreach (IFormula formula in formulas)
        {
            for (int row = 0; row < values.Length; row++)
            {
                values[row] += formula.Value(states.Slice(row * width, width));
            }
        }

        return values;
    }
}
