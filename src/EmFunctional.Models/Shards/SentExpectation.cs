namespace EmFunctional.Models;

/// <summary>An <see cref="Expectation{TStats}"/> in a shape that JSON reads back.</summary>
internal sealed record SentExpectation<TStats>(TStats Statistics, double? LogLikelihood, double Rounding)
{
    public static SentExpectation<TStats> Of(Expectation<TStats> expectation) =>
        new(expectation.Statistics, expectation.LogLikelihood, expectation.Rounding);

    public Expectation<TStats> ToExpectation() => new(Statistics, LogLikelihood, Rounding);
}
