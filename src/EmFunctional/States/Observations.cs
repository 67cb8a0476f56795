namespace EmFunctional;

/// <summary>
/// What a log-likelihood is the probability of, in brief. Two log-likelihoods can be compared only if it is the same.
/// </summary>
/// <param name="Unit">What is counted, in the plural. Models that count different things are not checked.</param>
/// <param name="Count">How many there are, with their weights.</param>
/// <param name="Checksum">The weighted sum of a hash of each, which does not depend on their order.</param>
public sealed record Observations(string Unit, double Count, double Checksum = 0)
{
    /// <summary>The same terms in another order give a sum that differs by far less than this share.</summary>
    private const double SummingError = 1e-10;

    /// <summary>What the likelihood is conditional on or has integrated out, such as REML's fixed predictors.</summary>
    public Observations? Given { get; init; }

    /// <summary>Why the two likelihoods cannot be compared, or null if they can.</summary>
    internal EmError? Mismatch(Observations other)
    {
        if (Unit != other.Unit)
            return null;

        if (!IsSameAs(other))
        {
            var how = Agree(Count, other.Count)
                ? $"their {Unit} differ"
                : $"one has {Text.Number(Count)} {Unit} and the other {Text.Number(other.Count)}";
            var ofOtherData = new EmError.InvalidData($"The fits are not of the same data: {how}.");
            return ofOtherData.WithRemedies(new Remedy("fit both to the same rows"));
        }

        if ((Given ?? other.Given) is not { } given || (Given is not null && Given.IsSameAs(other.Given)))
            return null;
        return new EmError.InvalidData(
            $"The log-likelihoods cannot be compared, because they are not given the same {given.Unit}."
        );
    }

    private static bool Agree(double first, double second) => Math.Abs(first - second) <= SummingError * first;

    private bool IsSameAs(Observations? other) =>
        Unit == other?.Unit && Agree(Count, other.Count) && Agree(Checksum, other.Checksum);
}
