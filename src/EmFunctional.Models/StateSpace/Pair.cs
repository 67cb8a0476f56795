using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>The number of states as a type, so that the compiler drops the arithmetic of a second one.</summary>
internal interface IStateCount
{
    static abstract int Count { get; }
}

internal readonly struct OneState : IStateCount
{
    public static int Count => 1;
}

internal readonly struct TwoStates : IStateCount
{
    public static int Count => 2;
}

/// <summary>A vector of one or two states, which stays in registers. With one, Y is never read.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Pair<T>(double x, double y)
    where T : IStateCount
{
    public readonly double X = x;
    public readonly double Y = y;

    [MethodImpl(Lanes.Inline)]
    public static Pair<T> operator +(Pair<T> a, Pair<T> b) => new(a.X + b.X, T.Count == 1 ? 0 : a.Y + b.Y);

    [MethodImpl(Lanes.Inline)]
    public static Pair<T> operator -(Pair<T> a, Pair<T> b) => new(a.X - b.X, T.Count == 1 ? 0 : a.Y - b.Y);

    [MethodImpl(Lanes.Inline)]
    public static Pair<T> operator *(double factor, Pair<T> a) => new(factor * a.X, T.Count == 1 ? 0 : factor * a.Y);

    [MethodImpl(Lanes.Inline)]
    public static Pair<T> Load(double* source) => new(source[0], T.Count == 1 ? 0 : source[1]);

    public static Pair<T> Of(ReadOnlySpan<double> values) => new(values[0], T.Count == 1 ? 0 : values[1]);

    [MethodImpl(Lanes.Inline)]
    public double Dot(Pair<T> other) => T.Count == 1 ? X * other.X : X * other.X + Y * other.Y;

    /// <summary>This plus xᵀA, by fused operations, which halve the wait for x.</summary>
    [MethodImpl(Lanes.Inline)]
    public Pair<T> Plus(Pair<T> x, Square<T> a) =>
        T.Count == 1 ? Plus(x.X, a.Top) : Plus(x.X, a.Top).Plus(x.Y, a.Bottom);

    [MethodImpl(Lanes.Inline)]
    public Pair<T> Magnitudes() => new(Math.Abs(X), Math.Abs(Y));

    [MethodImpl(Lanes.Inline)]
    public Pair<T> Max(Pair<T> other) => new(X > other.X ? X : other.X, Y > other.Y ? Y : other.Y);

    [MethodImpl(Lanes.Inline)]
    public bool IsAtMost(Pair<T> other) => X <= other.X && (T.Count == 1 || Y <= other.Y);

    /// <summary>This times the other's transpose.</summary>
    [MethodImpl(Lanes.Inline)]
    public Square<T> Outer(Pair<T> other) => new(X * other, T.Count == 1 ? default : Y * other);

    [MethodImpl(Lanes.Inline)]
    public void Store(double* target)
    {
        target[0] = X;
        if (T.Count == 2)
            target[1] = Y;
    }

    [MethodImpl(Lanes.Inline)]
    public void AddTo(double* target) => (Load(target) + this).Store(target);

    [MethodImpl(Lanes.Inline)]
    private Pair<T> Plus(double factor, Pair<T> a) =>
        new(double.MultiplyAddEstimate(factor, a.X, X), T.Count == 1 ? 0 : double.MultiplyAddEstimate(factor, a.Y, Y));
}

/// <summary>A matrix of one or two states in the same way, as its rows.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct Square<T>(Pair<T> top, Pair<T> bottom)
    where T : IStateCount
{
    public readonly Pair<T> Top = top;
    public readonly Pair<T> Bottom = bottom;

    [MethodImpl(Lanes.Inline)]
    public static Square<T> operator +(Square<T> a, Square<T> b) =>
        new(a.Top + b.Top, T.Count == 1 ? default : a.Bottom + b.Bottom);

    [MethodImpl(Lanes.Inline)]
    public static Square<T> operator -(Square<T> a, Square<T> b) => new(a.Top - b.Top, a.Bottom - b.Bottom);

    [MethodImpl(Lanes.Inline)]
    public static Square<T> operator *(double factor, Square<T> a) =>
        new(factor * a.Top, T.Count == 1 ? default : factor * a.Bottom);

    [MethodImpl(Lanes.Inline)]
    public static Pair<T> operator *(Square<T> a, Pair<T> x) => new(a.Top.Dot(x), T.Count == 1 ? 0 : a.Bottom.Dot(x));

    /// <summary>xᵀA, which is also Aᵀx.</summary>
    [MethodImpl(Lanes.Inline)]
    public static Pair<T> operator *(Pair<T> x, Square<T> a) =>
        T.Count == 1 ? x.X * a.Top : x.X * a.Top + x.Y * a.Bottom;

    [MethodImpl(Lanes.Inline)]
    public static Square<T> operator *(Square<T> a, Square<T> b) =>
        new(a.Top * b, T.Count == 1 ? default : a.Bottom * b);

    [MethodImpl(Lanes.Inline)]
    public static Square<T> Load(double* source) =>
        new(Pair<T>.Load(source), T.Count == 1 ? default : Pair<T>.Load(source + 2));

    public static Square<T> Of(RealMatrix matrix) =>
        new(Pair<T>.Of(matrix.AsSpan()), T.Count == 1 ? default : Pair<T>.Of(matrix.AsSpan()[2..]));

    [MethodImpl(Lanes.Inline)]
    public static Square<T> Of(double only) => new(new(only, 0), default);

    [MethodImpl(Lanes.Inline)]
    public Square<T> Transpose() => new(new(Top.X, Bottom.X), new(Top.Y, Bottom.Y));

    /// <summary>A matrix that is symmetric up to rounding, made exactly so.</summary>
    [MethodImpl(Lanes.Inline)]
    public Square<T> Symmetric() => new(new(Top.X, Bottom.X), Bottom);

    [MethodImpl(Lanes.Inline)]
    public Square<T> Magnitudes() => new(Top.Magnitudes(), Bottom.Magnitudes());

    /// <summary>The larger of each two entries.</summary>
    [MethodImpl(Lanes.Inline)]
    public Square<T> Max(Square<T> other) => new(Top.Max(other.Top), Bottom.Max(other.Bottom));

    /// <summary>Whether no entry is above the other's.</summary>
    [MethodImpl(Lanes.Inline)]
    public bool IsAtMost(Square<T> other) => Top.IsAtMost(other.Top) && (T.Count == 1 || Bottom.IsAtMost(other.Bottom));

    /// <summary>Whether a covariance differs from this one by at most a share, measured as a correlation is.</summary>
    [MethodImpl(Lanes.Inline)]
    public bool IsNear(Square<T> other, double share)
    {
        if (!(Math.Abs(Top.X - other.Top.X) <= share * Top.X))
            return false;
        if (T.Count == 1)
            return true;

        return Math.Abs(Bottom.Y - other.Bottom.Y) <= share * Bottom.Y
            && Math.Abs(Bottom.X - other.Bottom.X) <= share * Math.Sqrt(Top.X) * Math.Sqrt(Bottom.Y);
    }

    [MethodImpl(Lanes.Inline)]
    public void Store(double* target)
    {
        Top.Store(target);
        if (T.Count == 2)
            Bottom.Store(target + 2);
    }

    [MethodImpl(Lanes.Inline)]
    public void AddTo(double* target) => (Load(target) + this).Store(target);
}
