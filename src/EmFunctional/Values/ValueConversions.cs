namespace EmFunctional;

/// <summary>Ends a query in an immutable value, where a collection expression has no target type, and in F#.</summary>
public static class ValueConversions
{
    /// <summary>Copies the numbers.</summary>
    public static RealVector ToRealVector(this IEnumerable<double> values) => values as RealVector ?? new([.. values]);

    /// <summary>Copies the items.</summary>
    public static ValueList<T> ToValueList<T>(this IEnumerable<T> items) => items as ValueList<T> ?? new([.. items]);
}
