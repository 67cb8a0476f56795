namespace EmFunctional;

/// <summary>Finds where a mistake is, from the laws that it broke and those that it did not.</summary>
internal static class Blame
{
    /// <summary>
    /// One mistake breaks several laws, and these point to it most directly, the best first. The E-step's laws come
    /// before the M-step's, because a wrong E-step can make a right M-step misbehave, but not the other way round.
    /// </summary>
    private static readonly Law[] NearestTheCause =
    [
        Law.Purity,
        Law.Starts,
        Law.LowerBound,
        Law.Draft,
        Law.GradientOfQ,
        Law.Fisher,
        Law.Augmentations,
        Law.MaximizesQ,
        Law.RaisesQ,
        Law.Validity,
        Law.RoundTrip,
        Law.Jensen,
        Law.Ascent,
        Law.Completions,
        Law.MissingInformation,
    ];

    /// <summary>The broken laws. An exception comes first, since it says exactly where it was thrown.</summary>
    public static IEnumerable<LawResult> NearestFirst(IEnumerable<LawResult> results) =>
        results
            .Where(result => result.Verdict == Verdict.Broken)
            .OrderByDescending(result => result.Threw)
            .ThenBy(DistanceFromCause);

    /// <summary>
    /// One mistake must be among the suspects of every law that it broke, and in no part that another law cleared.
    /// Evidence that would leave no suspect is of a second mistake, and is passed over.
    /// </summary>
    public static IEnumerable<ModelPart> Suspects(IReadOnlyList<LawResult> results)
    {
        var broken = NearestFirst(results).ToArray();
        if (broken.Length == 0)
            return [];

        ModelPart[] suspects = [.. broken[0].Suspects];
        void NarrowTo(IEnumerable<ModelPart> fewer) => suspects = fewer.Any() ? [.. fewer] : suspects;

        // A part that is right wherever it returns may still throw.
        foreach (var result in broken[0].Threw ? [] : results.OrderBy(DistanceFromCause).ToArray())
            NarrowTo(suspects.Except(result.Cleared));
        foreach (var result in broken)
            NarrowTo(suspects.Intersect(result.Suspects));
        return suspects;
    }

    private static int DistanceFromCause(LawResult result)
    {
        var rank = Array.IndexOf(NearestTheCause, result.Law);
        return rank >= 0 ? rank : NearestTheCause.Length;
    }
}
