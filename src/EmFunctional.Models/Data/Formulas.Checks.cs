namespace EmFunctional.Models;

// Checks of parameters. Those that take a name return their first argument, so that a record can check in `init`.
internal static partial class Formulas
{
    /// <summary>The value, if it is positive and finite.</summary>
    public static double Positive(double value, string name)
    {
        if (value <= 0 || !double.IsFinite(value))
            throw new ArgumentOutOfRangeException(name, value, "It must be positive and finite.");
        return value;
    }

    /// <summary>The vector, if every entry is finite.</summary>
    public static RealVector Finite(RealVector values, string name)
    {
        foreach (var value in values.AsSpan())
        {
            if (!double.IsFinite(value))
                throw new ArgumentException($"{values} are not all finite.", name);
        }
        return values;
    }

    /// <summary>The vector, if it is finite and has as many entries as the covariance has columns.</summary>
    public static RealVector CheckedMean(RealVector values, Covariance covariance, string name)
    {
        var dimension = covariance.Dimension;
        if (values.Count != dimension)
            throw new ArgumentException($"{values} does not match a covariance of {dimension} columns.", name);
        return Finite(values, name);
    }

    /// <summary>The covariance, if it has so many columns.</summary>
    public static Covariance CheckedDimension(Covariance covariance, int dimension, string name)
    {
        if (covariance.Dimension != dimension)
            throw new ArgumentException($"The covariance has {covariance.Dimension} columns, not {dimension}.", name);
        return covariance;
    }

    /// <summary>Ends the step that is running, unless the parameters have the shape that the data calls for.</summary>
    public static void RequireCount(int actual, int expected, string what)
    {
        if (actual == expected)
            return;

        var message = $"The parameters have {actual} {what}, but the model has {expected}.";
        throw new EmException(new EmError.InvalidParameters(message));
    }
}
