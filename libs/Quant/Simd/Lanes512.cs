using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Nestor.Quant.Numbers;

namespace Nestor.Quant.Simd;

/// <summary>16 lanes. .NET keeps its own interface over vector widths internal, hence one adapter a width.</summary>
internal readonly struct Lanes512(Vector512<float> value) : ILanes<Lanes512>
{
    private readonly Vector512<float> v = value;

    public static int Count => 16;

    public static Lanes512 Zero
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector512<float>.Zero);
    }

    public static Lanes512 One
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector512<float>.One);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 All(in Constant value) => new(Vector512.Create(value.Single));

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes512(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.v & b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator ^(Lanes512 a, Lanes512 b) => new(a.v ^ b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator <<(Lanes512 a, int count) => new((a.v.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator >>(Lanes512 a, int count) => new((a.v.AsInt32() >> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Bits(int value) => new(Vector512.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Fma(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.FusedMultiplyAdd(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Round(Lanes512 a) => new(Vector512.Round(a.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddInt(Lanes512 a, Lanes512 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyInt(Lanes512 a, Lanes512 b) => new((a.v.AsInt32() * b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 IntToFloat(Lanes512 a) => new(Vector512.ConvertToSingle(a.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 FloatToInt(Lanes512 a) => new(Vector512.ConvertToInt32Native(a.v).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Lookup(in Vector256<float> table, Lanes512 places) =>
        new(Vector512.ShuffleNative(table.ToVector512Unsafe(), places.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 IfGreater(Lanes512 a, Lanes512 b, Lanes512 yes, Lanes512 no) =>
        new(Vector512.ConditionalSelect(Vector512.GreaterThan(a.v, b.v), yes.v, no.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 IfGreater(Lanes512 a, Lanes512 b, Lanes512 yes) =>
        new(Vector512.ConditionalSelect(Vector512.GreaterThan(a.v, b.v), yes.v, Vector512<float>.Zero));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 IfLessInt(Lanes512 a, Lanes512 b, Lanes512 yes, Lanes512 no) =>
        new(
            Vector512
                .ConditionalSelect(Vector512.LessThan(a.v.AsInt32(), b.v.AsInt32()), yes.v.AsInt32(), no.v.AsInt32())
                .AsSingle()
        );

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MergeBits(int mask, Lanes512 ones, Lanes512 zeros) =>
        new(Vector512.ConditionalSelect(Vector512.Create(mask), ones.v.AsInt32(), zeros.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Xor(Lanes512 a, Lanes512 b, Lanes512 c) =>
        new(Avx512F.IsSupported ? Avx512F.TernaryLogic(a.v, b.v, c.v, 0x96) : a.v ^ b.v ^ c.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Scale(Lanes512 a, Lanes512 n) =>
        new(
            Avx512F.IsSupported
                ? Avx512F.Scale(a.v, n.v)
                : (a.v.AsInt32() + (Vector512.ConvertToInt32Native(n.v) << 23)).AsSingle()
        );

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 RotateLeft(Lanes512 a, int count) =>
        new(
            (
                Avx512F.IsSupported
                    ? Avx512F.RotateLeftVariable(a.v.AsUInt32(), Vector512.Create((uint)count))
                    : (a.v.AsUInt32() << count) | (a.v.AsUInt32() >>> (32 - count))
            ).AsSingle()
        );
}
