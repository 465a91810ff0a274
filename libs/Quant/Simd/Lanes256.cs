using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Nestor.Quant.Numbers;

namespace Nestor.Quant.Simd;

/// <summary>8 lanes. .NET keeps its own interface over vector widths internal, hence one adapter a width.</summary>
internal readonly struct Lanes256(Vector256<float> value) : ILanes<Lanes256>
{
    private readonly Vector256<float> v = value;

    public static int Count => 8;

    public static Lanes256 Zero
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector256<float>.Zero);
    }

    public static Lanes256 One
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector256<float>.One);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 All(in Constant value) => new(Vector256.Create(value.Single));

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes256(float value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.v & b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator ^(Lanes256 a, Lanes256 b) => new(a.v ^ b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator <<(Lanes256 a, int count) => new((a.v.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator >>(Lanes256 a, int count) => new((a.v.AsInt32() >> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Bits(int value) => new(Vector256.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Fma(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.FusedMultiplyAdd(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Round(Lanes256 a) => new(Vector256.Round(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddInt(Lanes256 a, Lanes256 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyInt(Lanes256 a, Lanes256 b) => new((a.v.AsInt32() * b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 IntToFloat(Lanes256 a) => new(Vector256.ConvertToSingle(a.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 FloatToInt(Lanes256 a) => new(Vector256.ConvertToInt32Native(a.v).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Lookup(in Vector256<float> table, Lanes256 places) =>
        new(Vector256.ShuffleNative(table, places.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 IfGreater(Lanes256 a, Lanes256 b, Lanes256 yes, Lanes256 no) =>
        new(Vector256.ConditionalSelect(Vector256.GreaterThan(a.v, b.v), yes.v, no.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 IfGreater(Lanes256 a, Lanes256 b, Lanes256 yes) =>
        new(Vector256.GreaterThan(a.v, b.v) & yes.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 IfLessInt(Lanes256 a, Lanes256 b, Lanes256 yes, Lanes256 no) =>
        new(
            Vector256
                .ConditionalSelect(Vector256.LessThan(a.v.AsInt32(), b.v.AsInt32()), yes.v.AsInt32(), no.v.AsInt32())
                .AsSingle()
        );

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MergeBits(int mask, Lanes256 ones, Lanes256 zeros) =>
        new(Vector256.ConditionalSelect(Vector256.Create(mask), ones.v.AsInt32(), zeros.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Xor(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Avx512F.VL.IsSupported ? Avx512F.VL.TernaryLogic(a.v, b.v, c.v, 0x96) : a.v ^ b.v ^ c.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Scale(Lanes256 a, Lanes256 n) =>
        new(
            Avx512F.VL.IsSupported
                ? Avx512F.VL.Scale(a.v, n.v)
                : (a.v.AsInt32() + (Vector256.ConvertToInt32Native(n.v) << 23)).AsSingle()
        );

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 RotateLeft(Lanes256 a, int count) =>
        new(
            (
                Avx512F.VL.IsSupported
                    ? Avx512F.VL.RotateLeftVariable(a.v.AsUInt32(), Vector256.Create((uint)count))
                    : (a.v.AsUInt32() << count) | (a.v.AsUInt32() >>> (32 - count))
            ).AsSingle()
        );
}
