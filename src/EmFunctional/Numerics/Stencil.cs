using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

/// <summary>A function's values at h, −h, h/2 and −h/2 along one axis.</summary>
public readonly record struct Stencil<T>(T Up, T Down, T HalfUp, T HalfDown, double Step);

/// <summary>The first derivative with an error of order h⁴: (8 (f(h/2) − f(−h/2)) − (f(h) − f(−h))) / 6h.</summary>
public static class Stencil
{
    /// <summary>A function at the four points along one of several axes.</summary>
    public static Stencil<T> Along<T>(Func<double[], T> f, int dimension, int axis, double step)
    {
        T At(double h) => f(Differences.AxisStep(dimension, axis, h));
        return new(At(step), At(-step), At(step / 2), At(-step / 2), step);
    }

    /// <summary>The derivative of a number that is computed from each point.</summary>
    public static double Derivative<T>(this Stencil<T> points, Func<T, double> value)
    {
        var wide = value(points.Up) - value(points.Down);
        var narrow = value(points.HalfUp) - value(points.HalfDown);
        return (8 * narrow - wide) / (6 * points.Step);
    }

    /// <summary>The derivative of a vector.</summary>
    public static Vector<double> Derivative(this Stencil<Vector<double>> values)
    {
        var wide = values.Up - values.Down;
        var narrow = values.HalfUp - values.HalfDown;
        return (8 * narrow - wide) / (6 * values.Step);
    }
}
