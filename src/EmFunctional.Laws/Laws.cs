using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>Checks a model's derivation: as FsCheck properties, or with <see cref="Check"/> and no test framework.</summary>
public static class Laws
{
    /// <summary>A law is starved once this many cases were discarded, if they outnumber the others.</summary>
    private const int Patience = 20;

    /// <summary>Tries each law on the same cases, and shrinks any counterexample.</summary>
    /// <param name="cases">The generator of problems.</param>
    /// <param name="count">How many cases each law must hold in.</param>
    /// <param name="seed">Case i is made from seed + i, so a failure's seed replays it as the first.</param>
    /// <param name="laws">The laws to try; by default all.</param>
    public static LawReport Check(Cases cases, int count = 50, Seed seed = default, IEnumerable<Law>? laws = null)
    {
        ArgumentNullException.ThrowIfNull(cases);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return new([
            .. (laws ?? Enum.GetValues<Law>()).Select(law =>
            {
                var tally = new Tally(law, cases);
                for (var i = 0; tally.Failure is null && (tally.Held < count || tally.Discarded > tally.Held); i++)
                    tally.Try(unchecked(seed.Value + i));
                return tally.Failure
                    ?? new(
                        law,
                        Verdict.Held,
                        $"{tally.Held} cases{(tally.Discarded > 0 ? $", and {tally.Discarded} discarded" : "")}"
                    );
            }),
        ]);
    }

    /// <summary>The property that no sub-step lowers the objective: <c>All(cases, Law.Ascent)</c>.</summary>
    public static Property Ascent(Cases cases) => All(cases, Law.Ascent);

    /// <summary>
    /// The property that the given laws hold; a model that lacks what one of them needs fails it. With none given, it is that every law
    /// holds for which the model has the pieces.
    /// </summary>
    public static Property All(Cases cases, params Law[] laws)
    {
        ArgumentNullException.ThrowIfNull(cases);
        var named = laws.ToArray();
        var tallies = Array.ConvertAll(named.Length > 0 ? named : Enum.GetValues<Law>(), law => new Tally(law, cases));
        return Prop.ForAll(Gen.Choose(0, int.MaxValue - 1).ToArbitrary(), seed =>
        {
            // Each case of FsCheck's is one that holds for every law, so a law that needs more tries gets them here.
            foreach (var tally in tallies)
                for (
                    var (i, before) = (0, tally.Held);
                    tally.Failure is null && (tally.Held == before || tally.Discarded > tally.Held);
                    i++
                )
                    tally.Try((long)seed + i);
            var mustApply = named.Length > 0 || tallies.All(tally => tally.Held == 0);
            var failures = tallies
                .Select(tally => tally.Failure)
                .OfType<LawResult>()
                .Where(result => result.Verdict != Verdict.Skipped || mustApply)
                .ToArray();
            return (failures.Length == 0).Label(new LawReport([.. failures]).ToString());
        });
    }

    private sealed class Tally(Law law, Cases cases)
    {
        public int Held { get; private set; }

        public int Discarded { get; private set; }

        public LawResult? Failure { get; private set; }

        public void Try(long seed)
        {
            switch (cases.Try(law, seed))
            {
                case Finding.Held:
                    Held++;
                    break;
                case Finding.Discarded(var why):
                    if (++Discarded >= Patience && Discarded > Held)
                        Failure = new(
                            law,
                            Verdict.Starved,
                            $"{Discarded} of {Discarded + Held} cases were discarded. The last: {why} Try data that suits the model better, or call Without on the cases."
                        );
                    break;
                case Finding.Skipped(var why):
                    Failure = new(law, Verdict.Skipped, why);
                    break;
                case Finding.Unchecked(var why):
                    Failure = new(law, Verdict.Starved, why);
                    break;
                case Finding.Broken broken:
                    Failure = new(law, Verdict.Broken, broken.Describe(law, seed));
                    break;
            }
        }
    }
}
