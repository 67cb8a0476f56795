namespace EmFunctional.Toolkit;

/// <summary>Functions of parameters that may not be valid.</summary>
public static class Evaluation
{
    /// <summary>The function's value, or −∞ where the parameters are not valid or it is not defined.</summary>
    public static double ValueAt<TParams>(this Func<TParams, double> function, Either<EmError, TParams> parameters)
    {
        if (!parameters.TryGet(out var valid, out _))
            return double.NegativeInfinity;

        var value = function(valid);
        return double.IsNaN(value) ? double.NegativeInfinity : value;
    }
}
