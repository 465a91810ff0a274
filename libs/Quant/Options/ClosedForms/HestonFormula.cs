using System.Numerics;

namespace Nestor.Quant.Options.ClosedForms;

/// <summary>
/// The Europeans of one asset and maturity under Heston: Black's value at the mean variance, plus Lewis's (2001)
/// integral of the gap between the two characteristic functions. That gap has no poles, so the trapezoid rule converges
/// geometrically.
/// </summary>
internal sealed class HestonFormula : IFormula
{
    private const int MostNodes = 1 << 14;
    private const double Negligible = 1e-12;

    private readonly int asset;
    private readonly int varianceColumn;
    private readonly VarianceProcess process;
    private readonly (double Strike, double Log, int Sign, double Scale)[] options;
    private readonly double term;
    private readonly double carry;
    private readonly double reach;
    private readonly double spacing;

    /// <summary>
    /// The log of the characteristic function at u − i/2 is C + D v. They are added as they are needed.
    /// </summary>
    private readonly List<(Complex C, Complex D)> nodes = [];
    private readonly List<Complex> gaps = [];

    public HestonFormula(Portfolio portfolio, Position[] positions, double now)
    {
        Underlying underlying = portfolio.Assets[asset = positions[0].Asset];
        process = underlying.Heston!;
        varianceColumn = portfolio.VarianceColumn(asset);
        term = Math.Max(positions[0].Maturity - now, 0);
        carry = (portfolio.Rate - underlying.Dividend) * term;
        options =
        [
            .. positions.Select(each =>
                (
                    each.Strike / underlying.Spot,
                    Math.Log(each.Strike / underlying.Spot),
                    each.Sign,
                    each.Quantity * underlying.Spot * Math.Exp(-portfolio.Rate * term)
                )
            ),
        ];

        // How far from the forward the two models' prices still differ. The variance's shocks make the tails
        // exponential.
        double high = Math.Max(process.Initial, process.LongRun) + (2 * process.Volatility * process.Volatility * now);
        reach = (12 * Math.Sqrt(high * term)) + (8 * process.Volatility * Math.Min(term, 2 / process.MeanReversion));
        spacing = Math.PI / reach;
    }

    public double Work => 8000 + (1000 * options.Length);

    public double Value(ReadOnlySpan<float> state)
    {
        double v = state[varianceColumn];
        double forward = state[asset] + carry;
        double kappa = process.MeanReversion;
        double total =
            (process.LongRun * term)
            + ((v - process.LongRun) * (kappa * term > 1e-8 ? (1 - Math.Exp(-kappa * term)) / kappa : term));
        double sd = Math.Sqrt(Math.Max(total, 0));
        gaps.Clear();
        for (bool more = sd >= Gaussian.Certain && process.Volatility > 0; more && gaps.Count < MostNodes; )
        {
            double u = gaps.Count * spacing;
            double square = (u * u) + 0.25;
            double black = Math.Exp(-square * total / 2);
            if (nodes.Count == gaps.Count)
            {
                nodes.Add(Exponent(u));
            }

            Complex log = nodes[gaps.Count].C + (nodes[gaps.Count].D * v);
            double size = Math.Exp(log.Real);
            gaps.Add(
                (black - Complex.FromPolarCoordinates(size, log.Imaginary))
                    * ((gaps.Count == 0 ? 0.5 : 1) * spacing / (Math.PI * square))
            );
            more = size + black > Negligible * square;
        }

        double value = 0;
        foreach (var (strike, log, sign, scale) in options)
        {
            Complex turn = Complex.FromPolarCoordinates(1, spacing * (forward - log));
            Complex sum = 0;
            for (int node = Math.Abs(forward - log) < reach ? gaps.Count - 1 : -1; node >= 0; node--)
            {
                sum = (sum * turn) + gaps[node];
            }

            value +=
                scale
                * (
                    Gaussian.Black(forward - (sd * sd / 2), sd, strike, log, sign)
                    + (Math.Exp((forward + log) / 2) * sum.Real)
                );
        }

        return value;
    }

    /// <summary>
    /// In the form of Albrecher et al. (2007), which has no branch cut, and with ξ² divided out, so that nothing
    /// cancels.
    /// </summary>
    private (Complex C, Complex D) Exponent(double u)
    {
        double xi = process.Volatility;
        double square = (u * u) + 0.25;
        Complex beta = process.MeanReversion - (process.Correlation * xi * new Complex(0.5, u));
        Complex d = Complex.Sqrt((beta * beta) + (xi * xi * square));
        Complex limit = -square / (beta + d);
        Complex lost = (d * term).Magnitude < 1e-5 ? term * (1 - (d * term / 2)) : (1 - Complex.Exp(-d * term)) / d;
        Complex y = limit * lost * (xi * xi / 2);
        Complex logOverY = y.Magnitude < 1e-5 ? 1 - (y / 2) : Complex.Log(1 + y) / y;
        return (
            process.MeanReversion * process.LongRun * limit * (term - (lost * logOverY)),
            -square * lost / (2 * (1 + y))
        );
    }
}
