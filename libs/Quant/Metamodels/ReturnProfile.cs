namespace Nestor.Quant.Metamodels;

/// <summary>The figures of one scenario's returns by which it is judged to be like a model's training scenarios.</summary>
public readonly record struct ReturnProfile(double Least, double Most, double Mean, double Volatility)
{
    [MethodImpl(AggressiveOptimization)]
    public static ReturnProfile Of(ReadOnlySpan<float> returns)
    {
        double least = returns[0], most = least, sum = 0, squares = 0;
        foreach (double x in returns)
        {
            (least, most, sum, squares) = (double.MinNative(least, x), double.MaxNative(most, x), sum + x, squares + (x * x));
        }

        double mean = sum / returns.Length;
        return new ReturnProfile(least, most, mean, Math.Sqrt(Math.Max((squares / returns.Length) - (mean * mean), 0)));
    }
}
