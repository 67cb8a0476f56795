using System.Collections;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>An immutable vector with structural equality. Write one as <c>[1, 2, 3]</c>.</summary>
[CollectionBuilder(typeof(RealVector), nameof(Of))]
public sealed class RealVector : IReadOnlyList<double>, IEquatable<RealVector>
{
    private readonly double[] values;

    /// <summary>Takes ownership of the array.</summary>
    internal RealVector(double[] values) => this.values = values;

    /// <summary>The number of entries.</summary>
    public int Count => values.Length;

    /// <summary>The entry at a zero-based index.</summary>
    public double this[int index] => values[index];

    /// <summary>Copies the values.</summary>
    public static RealVector Of(params ReadOnlySpan<double> values) => new(values.ToArray());

    /// <summary>Computes each entry from its zero-based index.</summary>
    public static RealVector Generate(int count, Func<int, double> entry)
    {
        var values = new double[count];
        for (var i = 0; i < count; i++)
            values[i] = entry(i);
        return new(values);
    }

    /// <summary>Several vectors, end to end.</summary>
    public static RealVector Join(params ReadOnlySpan<RealVector> parts)
    {
        var count = 0;
        foreach (var part in parts)
            count += part.Count;

        var values = new double[count];
        var rest = values.AsSpan();
        foreach (var part in parts)
        {
            part.AsSpan().CopyTo(rest);
            rest = rest[part.Count..];
        }
        return new(values);
    }

    /// <summary>Copies the array.</summary>
    public static implicit operator RealVector(double[] values) => Of(values);

    /// <summary>Copies the MathNet vector.</summary>
    public static implicit operator RealVector(Vector<double> values) => new(values.ToArray());

    /// <summary>The entrywise sum.</summary>
    public static RealVector operator +(RealVector a, RealVector b) => a.Plus(1, b);

    /// <summary>The entrywise difference.</summary>
    public static RealVector operator -(RealVector a, RealVector b) => a.Plus(-1, b);

    /// <summary>Scales every entry.</summary>
    public static RealVector operator *(double factor, RealVector a)
    {
        var result = a.ToArray();
        VectorLoops.Scale(result, factor);
        return new(result);
    }

    /// <summary>Scales every entry.</summary>
    public static RealVector operator *(RealVector a, double factor) => factor * a;

    /// <summary>Negates every entry.</summary>
    public static RealVector operator -(RealVector a) => -1 * a;

    /// <summary>Divides every entry.</summary>
    public static RealVector operator /(RealVector a, double divisor)
    {
        var result = a.ToArray();
        foreach (ref var entry in result.AsSpan())
            entry /= divisor;
        return new(result);
    }

    /// <summary>Compares entry by entry.</summary>
    public static bool operator ==(RealVector? a, RealVector? b) => ReferenceEquals(a, b) || a?.Equals(b) == true;

    /// <summary>Compares entry by entry.</summary>
    public static bool operator !=(RealVector? a, RealVector? b) => !(a == b);

    /// <summary>This plus a multiple of another, with no vector in between.</summary>
    public RealVector Plus(double factor, RealVector other)
    {
        RequireCount(other.Count);
        var result = ToArray();
        VectorLoops.AddMultiple(result, factor, other.values);
        return new(result);
    }

    /// <summary>The entries added up, from first to last.</summary>
    public double Sum()
    {
        var sum = 0.0;
        foreach (var value in values)
            sum += value;
        return sum;
    }

    /// <summary>Whether every entry meets a condition.</summary>
    public bool All(Func<double, bool> condition)
    {
        foreach (var value in values)
        {
            if (!condition(value))
                return false;
        }
        return true;
    }

    /// <summary>The inner product.</summary>
    public double Dot(RealVector other) => Dot(other.values);

    /// <summary>Some neighbouring entries. The compiler calls it for <c>v[1..3]</c>.</summary>
    public RealVector Slice(int start, int length) => Of(values.AsSpan(start, length));

    /// <summary>The entries, without a copy.</summary>
    public ReadOnlySpan<double> AsSpan() => values;

    /// <summary>A copy as an array.</summary>
    public double[] ToArray() => AsSpan().ToArray();

    /// <summary>A copy as a MathNet vector.</summary>
    public Vector<double> ToMathNet() => Vector<double>.Build.Dense(ToArray());

    /// <inheritdoc/>
    public bool Equals(RealVector? other) => other is not null && AsSpan().SequenceEqual(other.values);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as RealVector);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        var hash = Count;
        foreach (var value in values)
            hash = HashCode.Combine(hash, value.GetHashCode());
        return hash;
    }

    /// <inheritdoc/>
    public override string ToString() => Text.List(values.Select(Text.Number), Count);

    /// <summary>Walks through the entries.</summary>
    public ArraySegment<double>.Enumerator GetEnumerator() => new ArraySegment<double>(values).GetEnumerator();

    IEnumerator<double> IEnumerable<double>.GetEnumerator() => ((IEnumerable<double>)values).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => values.GetEnumerator();

    internal double Dot(ReadOnlySpan<double> other)
    {
        RequireCount(other.Length);
        var sum = 0.0;
        for (var i = values.Length - 1; i >= 0; i--)
            sum += values[i] * other[i];
        return sum;
    }

    private void RequireCount(int count)
    {
        if (count != Count)
            throw new ArgumentException($"The vectors have {Count} and {count} entries.");
    }
}
