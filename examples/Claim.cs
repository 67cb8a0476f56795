namespace EmFunctional.Examples;

/// <summary>Makes an example fail when what it shows stops being true.</summary>
public static class Claim
{
    public static void That(bool holds, string what)
    {
        if (!holds)
            throw new InvalidOperationException($"It is not so that {what}.");
    }
}
