using System.Runtime.InteropServices;

namespace Nestor.Quant.Numbers;

/// <summary>
/// A term of a contract, such as a rate, that is the same on every path. It is kept in both precisions, so that no
/// loop has to convert it. It has no padding, since a group of policies reads megabytes of these on every path.
/// </summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly struct Constant(double value)
{
    public readonly float Single = (float)value;
    public readonly double Double = value;

    public static implicit operator Constant(double value) => new(value);
}
