namespace EmFunctional.Cli;

/// <summary>Lays estimates out for a reader: one list of the single ones, and then each matrix.</summary>
internal static class EstimateDisplays
{
    /// <summary>As many as the largest size that a search tries unasked.</summary>
    private const int MostMatricesOfOneKind = 9;

    /// <param name="title">The heading of the list.</param>
    /// <param name="estimates">The estimates.</param>
    /// <param name="level">The coverage of their intervals.</param>
    /// <param name="mostRows">The most of one name to show, so that a long run of them hides no other.</param>
    public static IEnumerable<Display> Of(string title, IEnumerable<Estimate> estimates, double level, int mostRows)
    {
        var listed = new List<ParameterName>();
        var matrices = new List<Display>();
        var omitted = 0;
        foreach (var ofStem in estimates.Select(ParameterName.Of).GroupBy(one => one.Stem))
        {
            var found = EstimateMatrix.Among([.. ofStem]);
            var shown = found.Take(MostMatricesOfOneKind).Select(matrix => matrix.ToDisplay(mostRows)).ToArray();
            if (shown is [.., var last])
                shown[^1] = last with
                {
                    Omitted = last.Omitted + found.Skip(shown.Length).Sum(matrix => matrix.Estimates.Length),
                };
            matrices.AddRange(shown);

            // In a small sample the interval of a variance is far from symmetric, and so is worth a row too.
            ParameterName[] single =
            [
                .. ofStem.Where(one =>
                    found is []
                    || (found[0].IsCovariance && one is { IsVariance: true, Estimate.DegreesOfFreedom: not null })
                ),
            ];
            listed.AddRange(single.Take(mostRows));
            omitted += Math.Max(single.Length - mostRows, 0);
        }
        return listed.Count == 0 ? matrices : matrices.Prepend(List(title, listed, level) with { Omitted = omitted });
    }

    private static Display List(string title, List<ParameterName> listed, double level)
    {
        static Func<ParameterName, string> InError(Func<Estimate, double?> part) =>
            one => Digits.Within(part(one.Estimate), one.Estimate.StandardError);

        var hasErrors = listed.Any(one => one.Estimate.StandardError is not null);
        var hasFreedom = listed.Any(one => one.Estimate.DegreesOfFreedom is not null);
        (string Header, bool IsShown, Func<ParameterName, string> Cell)[] columns =
        [
            ("parameter", true, one => one.Estimate.Name),
            ("estimate", true, InError(estimate => estimate.Value)),
            ("std. error", hasErrors, InError(estimate => estimate.StandardError)),
            (Invariant($"{50 * (1 - level):G3}%"), hasErrors, InError(estimate => estimate.Lower)),
            (Invariant($"{50 * (1 + level):G4}%"), hasErrors, InError(estimate => estimate.Upper)),
            ("df", hasFreedom, one =>
                one.Estimate.DegreesOfFreedom is { } freedom ? Invariant($"{freedom:0.#}") : Digits.None
            ),
            ("p", listed.Any(one => one.Estimate.PValue is not null), one => Digits.PValue(one.Estimate.PValue)),
            ("std. dev.", listed.Any(one => one.IsVariance), one =>
                one.IsVariance ? ParameterName.RootOf(one.Estimate) : ""
            ),
        ];

        var shown = Array.FindAll(columns, column => column.IsShown);
        return new(
            title,
            Array.ConvertAll(shown, column => column.Header),
            listed.ConvertAll(one => Array.ConvertAll(shown, column => column.Cell(one)))
        );
    }
}
