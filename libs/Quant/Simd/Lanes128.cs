using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Nestor.Quant.Numbers;

namespace Nestor.Quant.Simd;

/// <summary>4 lanes. .NET keeps its own interface over vector widths internal, hence one adapter a width.</summary>
internal readonly struct Lanes128(Vector128<float> value) : ILanes<Lanes128>
{
    private readonly Vector128<float> v = value;

    public static int Count => 4;

    public static Lanes128 Zero
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector128<float>.Zero);
    }

    public static Lanes128 One
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector128<float>.One);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 All(in Constant value) => new(Vector128.Create(value.Single));

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes128(float value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.v & b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator ^(Lanes128 a, Lanes128 b) => new(a.v ^ b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator <<(Lanes128 a, int count) => new((a.v.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator >>(Lanes128 a, int count) => new((a.v.AsInt32() >> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Bits(int value) => new(Vector128.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Fma(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.FusedMultiplyAdd(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Round(Lanes128 a) => new(Vector128.Round(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddInt(Lanes128 a, Lanes128 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyInt(Lanes128 a, Lanes128 b) => new((a.v.AsInt32() * b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 IntToFloat(Lanes128 a) => new(Vector128.ConvertToSingle(a.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 FloatToInt(Lanes128 a) => new(Vector128.ConvertToInt32Native(a.v).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Lookup(in Vector256<float> table, Lanes128 places) =>
        new(
            Vector128.Shuffle(table.GetLower(), places.v.AsInt32())
                | Vector128.Shuffle(table.GetUpper(), places.v.AsInt32() - Vector128.Create(4))
        );

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 IfGreater(Lanes128 a, Lanes128 b, Lanes128 yes, Lanes128 no) =>
        new(Vector128.ConditionalSelect(Vector128.GreaterThan(a.v, b.v), yes.v, no.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 IfGreater(Lanes128 a, Lanes128 b, Lanes128 yes) =>
        new(Vector128.GreaterThan(a.v, b.v) & yes.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 IfLessInt(Lanes128 a, Lanes128 b, Lanes128 yes, Lanes128 no) =>
        new(
            Vector128
                .ConditionalSelect(Vector128.LessThan(a.v.AsInt32(), b.v.AsInt32()), yes.v.AsInt32(), no.v.AsInt32())
                .AsSingle()
        );

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MergeBits(int mask, Lanes128 ones, Lanes128 zeros) =>
        new(Vector128.ConditionalSelect(Vector128.Create(mask), ones.v.AsInt32(), zeros.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Xor(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Avx512F.VL.IsSupported ? Avx512F.VL.TernaryLogic(a.v, b.v, c.v, 0x96) : a.v ^ b.v ^ c.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Scale(Lanes128 a, Lanes128 n) =>
        new(
            Avx512F.VL.IsSupported
                ? Avx512F.VL.Scale(a.v, n.v)
                : (a.v.AsInt32() + (Vector128.ConvertToInt32Native(n.v) << 23)).AsSingle()
        );

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 RotateLeft(Lanes128 a, int count) =>
        new(
            (
                Avx512F.VL.IsSupported
                    ? Avx512F.VL.RotateLeftVariable(a.v.AsUInt32(), Vector128.Create((uint)count))
                    : (a.v.AsUInt32() << count) | (a.v.AsUInt32() >>> (32 - count))
            ).AsSingle()
        );
}
