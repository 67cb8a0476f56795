namespace EmFunctional;

/// <summary>
/// Thrown by <see cref="EmResult.OrThrow"/>. Inside a model's steps it turns back into the failure that it carries,
/// so <c>OrThrow()</c> is safe to use there.
/// </summary>
public sealed class EmException(EmError error) : Exception(error.Message)
{
    /// <summary>The failure.</summary>
    public EmError Error { get; } = error;
}
