using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>
/// Checks a model's derivation: as FsCheck properties, or with <c>Check</c> and no test framework.
/// </summary>
public static class Laws
{
    /// <summary>Tries each law on the same cases, and shrinks any counterexample.</summary>
    /// <param name="cases">The generator of problems.</param>
    /// <param name="count">
    /// How many cases each law must hold in. A law that fits the model or draws from it takes fewer, on a model of many
    /// parameters.
    /// </param>
    /// <param name="seed">Case i is made from seed + i, so a failure's seed replays it as the first.</param>
    /// <param name="laws">The laws to try; by default all.</param>
    /// <param name="progress">Called before each law is tried on each case.</param>
    /// <param name="cancellation">
    /// Checked before each call of the model's functions. The report keeps what was found, and gives the other laws as
    /// <see cref="Verdict.Cancelled"/>.
    /// </param>
    public static LawReport Check(
        Cases cases,
        int count = 50,
        Seed seed = default,
        IEnumerable<Law>? laws = null,
        Action<LawProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(cases);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);

        var examination = new Examination(cases, laws ?? Enum.GetValues<Law>())
        {
            Progress = progress,
            Cancellation = cancellation,
        };
        examination.TryMore(count, seed.Value);
        return examination.Report;
    }

    /// <summary>The property that no sub-step lowers the objective: <c>All(cases, Law.Ascent)</c>.</summary>
    public static Property Ascent(Cases cases) => All(cases, Law.Ascent);

    /// <summary>
    /// The property that the given laws hold; a model that lacks what one of them needs fails it. With none given, it
    /// is that every law holds for which the model has the pieces.
    /// </summary>
    public static Property All(Cases cases, params Law[] laws)
    {
        ArgumentNullException.ThrowIfNull(cases);

        var named = laws.ToArray();
        var lawsAreNamed = named.Length > 0;
        var chosen = lawsAreNamed ? named : Enum.GetValues<Law>();
        var examination = new Examination(cases, chosen);

        return Prop.ForAll(Generators.Seeds.ToArbitrary(), seed => EachHoldsOnceMore(examination, seed, lawsAreNamed));
    }

    /// <summary>One of FsCheck's tests. A law whose case is discarded goes on to the following seeds.</summary>
    private static Property EachHoldsOnceMore(Examination examination, int seed, bool lawsAreNamed)
    {
        examination.TryMore(count: 1, seed);

        var report = examination.Report;
        var eachHeld = report.Results.All(result => result.Verdict == Verdict.Held);
        return (lawsAreNamed ? eachHeld : report.Passed).Label(report.ToString());
    }
}
