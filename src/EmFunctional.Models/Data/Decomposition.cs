using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// MathNet's iterative decompositions throw on a matrix that is not finite, or whose entries underflow.
/// </summary>
internal static class Decomposition
{
    /// <summary>The result, or a failure that ends the step as any other does.</summary>
    public static T OrFailure<T>(Func<T> decompose)
    {
        try
        {
            return decompose();
        }
        catch (NonConvergenceException)
        {
            var message =
                "A matrix could not be decomposed, because its entries are too large, too small or not finite.";
            throw new EmException(new EmError.NonFinite(message));
        }
    }
}
