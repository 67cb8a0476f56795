namespace EmFunctional.Models;

/// <summary>Checks a fitted mixture of regressions for spurious components and for estimates at infinity.</summary>
internal sealed class GlmMixtureWarnings(
    GlmSample sample,
    GlmMixtureParameters theta,
    GlmMixtureStatistics statistics,
    ComponentNoun noun
)
{
    /// <summary>A component rests on few rows when it has fewer than this many for each of its parameters.</summary>
    private const double FewRowsPerParameter = 4;

    /// <summary>A component is thin when its variance is below this share of the pooled one.</summary>
    private const double ThinShare = 0.01;

    /// <summary>
    /// Along a direction with less information than this, a standard error spans a thousand units of log-odds or of
    /// log-rate. Only means at the very end of their range say so little.
    /// </summary>
    private const double VanishedInformation = 1e-6;

    /// <summary>
    /// A coefficient with less than this part in such a direction only follows it by a finite amount.
    /// </summary>
    private const double NotablePart = 1e-3;

    private IEnumerable<int> Indices => Enumerable.Range(0, theta.Components.Count);

    public IEnumerable<Warning> All()
    {
        var ofComponents = sample.Table.HasVariance ? Indices.Select(Spurious) : Indices.Select(SeparatedComponent);
        return ofComponents.Append(SeparatedWeights()).OfType<Warning>();
    }

    /// <summary>
    /// A few rows that happen to lie close to a plane give a normal mixture a high maximum that means nothing
    /// (McLachlan and Peel 2000, 3.10). The likelihood of counts is bounded, and has no such spikes.
    /// </summary>
    private Warning? Spurious(int k)
    {
        var rows = statistics.Counts[k];
        var parameters = sample.Table.ParametersPerComponent;
        var pooled = Indices.Sum(c => statistics.Counts[c] * theta.Components[c].Dispersion) / statistics.Counts.Sum();

        var isBarelyEnough = Math.Round(rows) <= parameters + 1;
        var isThin = rows < FewRowsPerParameter * parameters && theta.Components[k].Dispersion < ThinShare * pooled;
        if (!isBarelyEnough && !isThin)
            return null;

        var reason = isBarelyEnough ? ", barely enough to estimate it" : " and is far thinner than the others";
        var cause = Invariant($"{noun.Numbered(k)} rests on {rows:F1} rows{reason}");
        var warning = new Warning(WarningKind.Spurious, $"{cause}, so this maximum may be spurious.");
        return warning.WithRemedies(Remedy.UsePrior, new("use fewer of them"));
    }

    /// <summary>
    /// A component may take only rows that it can predict with certainty. That limit is a model too, such as the
    /// zero-inflated Poisson, so it counts as a boundary.
    /// </summary>
    private Warning? SeparatedComponent(int k)
    {
        var labels = LeastSquares.Labels(sample.Table.Predictors);
        IEnumerable<string> NamesAlong(RealVector direction) =>
            from label in sample.Rows.Predictors.LabelsAlong(direction, labels, NotablePart)
            select $"{GlmMixtureCoordinates.Beta}[{k + 1},{label}]";

        var limit = sample.Table.Family == GlmFamily.Poisson ? "a rate of zero" : "a probability of zero or one";
        var cause = $"{noun.Numbered(k)} has {limit} in some rows, or takes none of them";
        return AtInfinity(cause, sample.Regression(statistics, k).Expand(theta.Components[k]), NamesAlong);
    }

    /// <summary>The concomitants may divide the rows with certainty, as a change point does.</summary>
    private Warning? SeparatedWeights()
    {
        if (!sample.Table.HasConcomitants)
            return null;

        var design = sample.Rows.Concomitants;
        var labels = LeastSquares.Labels(sample.Table.Concomitants);
        IEnumerable<string> NamesAlong(RealVector direction) =>
            from part in direction.Chunk(design.Width).Index()
            from label in design.LabelsAlong(part.Item, labels, NotablePart)
            select $"{GlmMixtureCoordinates.LogOdds}[{part.Index + 2},{label}]";

        var q = new WeightedLogit(statistics, sample.Threads).Expand(theta.LogOdds);
        return AtInfinity("A component's weight is zero or one in some rows", q, NamesAlong);
    }

    /// <summary>A warning of the coefficients along which a part of Q is flat, if there are any.</summary>
    private Warning? AtInfinity(string cause, Quadratic q, Func<RealVector, IEnumerable<string>> namesAlong)
    {
        RealVector[] directions = [.. FlatDirections(q.InformationMatrix())];
        ValueList<string> names = [.. directions.SelectMany(namesAlong).Distinct()];
        if (names.Count == 0)
            return null;

        // Standard errors are found with a warning's parameters held. If a combination of them is finite, that would
        // make the others' errors too small, so the flat directions are then left to the information matrix to find.
        var areAllFlat = names.Count == directions.Length;
        var message = $"{cause}, so these have no finite estimate: {string.Join(", ", names)}.";
        var warning = new Warning(WarningKind.Boundary, message) { Parameters = areAllFlat ? names : [] };
        return warning.WithRemedies(Remedy.UsePrior, noun.UseFewer);
    }

    private static IEnumerable<RealVector> FlatDirections(RealMatrix information)
    {
        if (!double.IsFinite(information.Diagonal().Sum()))
            return [];

        var (values, vectors) = information.SymmetricEigen();
        return Enumerable.Range(0, values.Count).Where(c => values[c] < VanishedInformation).Select(vectors.Column);
    }
}
