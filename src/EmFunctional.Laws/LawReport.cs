namespace EmFunctional;

/// <summary>The outcomes of checking the laws. Print it.</summary>
public sealed record LawReport
{
    /// <param name="results">One for each law.</param>
    /// <param name="parts">The parts that the model has.</param>
    internal LawReport(ValueList<LawResult> results, IEnumerable<ModelPart> parts)
    {
        Results = results;
        Suspects = [.. Blame.Suspects(results)];

        var examined = results.SelectMany(result => result.Checked.Concat(result.Suspects));
        Unchecked = [.. parts.Except(examined)];
    }

    /// <summary>One for each law that was asked for.</summary>
    public ValueList<LawResult> Results { get; }

    /// <summary>
    /// Where the mistake is, on the evidence of all the laws together. It names several parts when they cannot be told
    /// apart, and none when no law was broken.
    /// </summary>
    public ValueList<ModelPart> Suspects { get; }

    /// <summary>The parts of the model whose mathematics no law tested. A pass says nothing of them.</summary>
    public ValueList<ModelPart> Unchecked { get; }

    /// <summary>True when some law held and none was broken, starved or cancelled.</summary>
    public bool Passed =>
        Results.Any(result => result.Verdict == Verdict.Held)
        && Results.All(result => result.Verdict is Verdict.Held or Verdict.Skipped);

    /// <summary>The outcome for a law that was asked for.</summary>
    public LawResult this[Law law] => Results.First(result => result.Law == law);

    /// <summary>
    /// The verdict, and the broken law that is nearest the cause in full, with the suspects. Then come a line for each
    /// other law, and the parts that none checked.
    /// </summary>
    public override string ToString()
    {
        var nearest = Blame.NearestFirst(Results).FirstOrDefault();

        List<string> lines = [Headline()];
        if (nearest is not null)
            lines.Add(nearest.ToString());
        if (Suspects.Count > 0)
            lines.Add($"    look in:      {string.Join(" or ", Suspects)}");

        lines.AddRange(Results.Where(result => result != nearest).Select(FirstLine));
        if (Unchecked.Count > 0)
            lines.Add($"Parts that no law checked: {string.Join(", ", Unchecked)}.");
        return string.Join('\n', lines);
    }

    private string Headline()
    {
        Law[] With(Verdict verdict) =>
            [.. Results.Where(result => result.Verdict == verdict).Select(result => result.Law)];

        if (Passed)
            return $"Passed: {With(Verdict.Held).Length} of the laws held, and {With(Verdict.Skipped).Length} do not apply.";
        if (With(Verdict.Broken) is [_, ..] broken)
            return $"Failed. Broken: {string.Join(", ", broken)}.";
        if (Results.FirstOrDefault(result => result.Verdict is Verdict.Starved or Verdict.Cancelled) is { } open)
            return $"Not passed, though no law was broken: {open.Law} was {open.Verdict.ToString().ToLowerInvariant()}. {open.Detail.Split('\n')[0]}";
        return "Not passed: no law applies.";
    }

    private static string FirstLine(LawResult result) => result.ToString().Split('\n')[0];
}
