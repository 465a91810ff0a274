namespace Nestor.Quant.Measures;

/// <summary>
/// The error that inner noise leaves in losses that all lean on the same inner paths, as a metamodel's do. The paths
/// are in groups, and each group's pull on the losses moves a measure a little: the jackknife's variance is the sum of
/// those squares.
/// </summary>
/// <param name="losses">Of the first scenarios.</param>
/// <param name="pulls">For each of those in turn, the pull of each group.</param>
public sealed class FitNoise(double[] losses, double[] pulls)
{
    public const int Groups = 8;

    /// <summary>Enough to see how a measure moves.</summary>
    public const int Scenarios = 4096;

    /// <summary>Student's 97.5% point for the groups.</summary>
    private const double Student = 2.3646;

    /// <summary>Of a 95% interval.</summary>
    public double HalfWidth(RiskMeasure measure)
    {
        // Each pull is made as large as the whole error and tried both ways, which smooths a measure that moves in
        // jumps.
        double scale = Math.Sqrt(Groups);
        double Moved(int group, double by) =>
            measure
                .Of(new LossSample([.. losses.Select((loss, i) => loss + (by * pulls[(i * Groups) + group]))]))
                .Value;
        return Student
            * Math.Sqrt(
                Moments
                    .Of([
                        .. Enumerable
                            .Range(0, Groups)
                            .Select(group => (Moved(group, scale) - Moved(group, -scale)) / 2),
                    ])
                    .Variance
            );
    }
}
