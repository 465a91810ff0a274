namespace Nestor.Quant.Numbers;

/// <summary>
/// A term of a contract, such as a rate, that is the same on every path. It is kept in both precisions, so that no
/// loop has to convert it.
/// </summary>
internal readonly struct Constant(double value)
{
    public readonly float Single = (float)value;
    public readonly double Double = value;

    public static implicit operator Constant(double value) => new(value);
}
