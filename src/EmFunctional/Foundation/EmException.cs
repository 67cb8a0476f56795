using MathNet.Numerics;

namespace EmFunctional;

/// <summary>
/// Thrown by <see cref="EmResult.OrThrow"/>. Inside a model's steps it turns back into the failure that it carries,
/// so <c>OrThrow()</c> is safe to use there.
/// </summary>
public sealed class EmException(EmError error) : Exception(error.Message)
{
    private static readonly string? MathNet = typeof(NonConvergenceException).Assembly.GetName().Name;

    /// <summary>The failure.</summary>
    public EmError Error { get; } = error;

    /// <summary>
    /// The failure that an exception stands for, or null for a programmer's mistake. Every catch in the engine asks
    /// here. MathNet throws when a matrix or a distribution has degenerated, which is a fault of the fit.
    /// </summary>
    internal static EmError? FailureIn(Exception thrown)
    {
        if (thrown is EmException own)
            return own.Error;

        var isOfMathNet = thrown.Source == MathNet || thrown.GetType().Assembly.GetName().Name == MathNet;
        return isOfMathNet ? new EmError.Degenerate($"A numerical routine broke down: {thrown.Message}") : null;
    }
}
