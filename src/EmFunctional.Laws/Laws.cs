using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>
/// Checks a model's derivation: as FsCheck properties, or with <see cref="Check"/> and no test framework.
/// </summary>
public static class Laws
{
    /// <summary>Tries each law on the same cases, and shrinks any counterexample.</summary>
    /// <param name="cases">The generator of problems.</param>
    /// <param name="count">How many cases each law must hold in.</param>
    /// <param name="seed">Case i is made from seed + i, so a failure's seed replays it as the first.</param>
    /// <param name="laws">The laws to try; by default all.</param>
    public static LawReport Check(Cases cases, int count = 50, Seed seed = default, IEnumerable<Law>? laws = null)
    {
        ArgumentNullException.ThrowIfNull(cases);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);

        var results = new List<LawResult>();
        foreach (var law in laws ?? Enum.GetValues<Law>())
        {
            var tally = new Tally(law, cases);
            tally.TryUntilHeldIn(count, seed.Value);
            results.Add(tally.Result);
        }
        return new([.. results]);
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
        var tallies = chosen.Select(law => new Tally(law, cases)).ToArray();

        return Prop.ForAll(Generators.Seeds.ToArbitrary(), seed => EachHoldsOnceMore(tallies, seed, lawsAreNamed));
    }

    /// <summary>One of FsCheck's tests. A law whose case is discarded goes on to the following seeds.</summary>
    private static Property EachHoldsOnceMore(Tally[] tallies, int seed, bool lawsAreNamed)
    {
        foreach (var tally in tallies)
            tally.TryUntilHeldIn(tally.Held + 1, seed);

        var nothingHeld = tallies.All(tally => tally.Held == 0);
        var skipIsFailure = lawsAreNamed || nothingHeld;
        var failures = tallies
            .Select(tally => tally.Failure)
            .OfType<LawResult>()
            .Where(result => result.Verdict != Verdict.Skipped || skipIsFailure)
            .ToArray();

        var report = new LawReport([.. failures]);
        return (failures.Length == 0).Label(report.ToString());
    }
}
