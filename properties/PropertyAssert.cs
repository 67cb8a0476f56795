namespace EmFunctional.Properties;

internal static class PropertyAssert
{
    /// <summary>Asserts that FsCheck refutes the property, and returns what it says.</summary>
    public static string Fails(Property property)
    {
        var seeded = Config.QuickThrowOnFailure.WithReplay(1, 1);
        return Assert.ThrowsAny<Exception>(() => Check.One(seeded, property)).Message;
    }
}
