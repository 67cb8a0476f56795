using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EmFunctional.Models;

/// <summary>
/// A register of doubles, each in a lane of its own. A kernel is written once over this, and the JIT compiler makes a
/// copy for each width.
/// </summary>
internal unsafe interface ILanes<T>
    where T : struct, ILanes<T>
{
    /// <summary>The number of lanes.</summary>
    static abstract int Count { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>The same value in every lane.</summary>
    static abstract T Of(double value);

    static abstract T Load(double* source);

    /// <summary>a · b + c, fused where the processor can.</summary>
    static abstract T Fma(T a, T b, T c);

    static abstract T Max(T a, T b);

    static abstract T Sqrt(T a);

    static abstract T Log(T a);

    /// <summary>Moves each lane's low bits into the exponent's place.</summary>
    static abstract T ToExponent(T a);

    /// <summary>The value where x exceeds the bound, and zero elsewhere.</summary>
    static abstract T Above(T x, T bound, T value);

    void Store(double* destination);

    /// <summary>The sum of the lanes.</summary>
    double Sum();
}

internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private readonly Vector512<double> v = value;

    public static int Count => Vector512<double>.Count;

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Of(double value) => new(Vector512.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Fma(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Log(Lanes512 a) => new(Vector512.Log(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 ToExponent(Lanes512 a) => new((a.v.AsInt64() << Lanes.MantissaBits).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes512 Above(Lanes512 x, Lanes512 bound, Lanes512 value) =>
        new(Vector512.GreaterThan(x.v, bound.v) & value.v);

    [MethodImpl(Lanes.Inline)]
    public void Store(double* destination) => v.Store(destination);

    [MethodImpl(Lanes.Inline)]
    public double Sum() => Vector512.Sum(v);
}

internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private readonly Vector256<double> v = value;

    public static int Count => Vector256<double>.Count;

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Of(double value) => new(Vector256.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Fma(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Log(Lanes256 a) => new(Vector256.Log(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 ToExponent(Lanes256 a) => new((a.v.AsInt64() << Lanes.MantissaBits).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes256 Above(Lanes256 x, Lanes256 bound, Lanes256 value) =>
        new(Vector256.GreaterThan(x.v, bound.v) & value.v);

    [MethodImpl(Lanes.Inline)]
    public void Store(double* destination) => v.Store(destination);

    [MethodImpl(Lanes.Inline)]
    public double Sum() => Vector256.Sum(v);
}

internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private readonly Vector128<double> v = value;

    public static int Count => Vector128<double>.Count;

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Of(double value) => new(Vector128.Create(value));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Fma(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.v, b.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Log(Lanes128 a) => new(Vector128.Log(a.v));

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 ToExponent(Lanes128 a) => new((a.v.AsInt64() << Lanes.MantissaBits).AsDouble());

    [MethodImpl(Lanes.Inline)]
    public static Lanes128 Above(Lanes128 x, Lanes128 bound, Lanes128 value) =>
        new(Vector128.GreaterThan(x.v, bound.v) & value.v);

    [MethodImpl(Lanes.Inline)]
    public void Store(double* destination) => v.Store(destination);

    [MethodImpl(Lanes.Inline)]
    public double Sum() => Vector128.Sum(v);
}
