namespace Nestor.Risk.Runs;

internal static class BriefProgress
{
    /// <summary>A copy without the training curves, for lists and events.</summary>
    public static Progress Brief(this Progress progress)
    {
        Progress brief = progress.Clone();
        brief.Curve.Clear();
        brief.PolicyCurve.Clear();
        return brief;
    }
}
