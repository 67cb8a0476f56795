namespace EmFunctional.Models;

/// <summary>
/// What a component's spread rests on. A few rows that happen to lie close to a plane, or many that were rounded to one
/// value, give a high likelihood that means nothing (McLachlan and Peel 2000, 3.10). A criterion allows for both.
/// </summary>
/// <param name="Component">Its index.</param>
/// <param name="Rows">Its expected number of rows, m.</param>
/// <param name="Needed">The fewest rows that give it its own parameters, r.</param>
/// <param name="Widths">Its width in each column.</param>
/// <param name="Thinness">
/// How many times the components' pooled variance exceeds its own, in its thinnest direction. It is null for one that
/// lies far outside every other, and so was not picked from among their rows.
/// </param>
internal sealed record Footing(int Component, double Rows, int Needed, Width[] Widths, Func<double?> Thinness)
{
    /// <summary>
    /// A component's rows lie about √d standard deviations from its mean. This many more is beyond all of them.
    /// </summary>
    private const double ClearDistance = 4;

    /// <summary>With more than this many times the rows that it needs, chance seldom makes a component thin.</summary>
    private const int FewRows = 3;

    /// <summary>
    /// What a criterion is to add, given what it charges for a parameter. The r + 1 parameters that can fit rows
    /// exactly cost m / (m − r) times as much, as in McQuarrie's (1999) correction of BIC.
    /// </summary>
    public double Allowance(double perParameter)
    {
        var ofChance = Rows > Needed ? perParameter * (Needed + 1) * Needed / (Rows - Needed) : double.PositiveInfinity;
        return ofChance + 2 * Rows * Widths.Sum(width => Math.Log(width.TotalOnGrid));
    }

    /// <summary>The footings of components that are normal, or nearly.</summary>
    /// <param name="components">The components.</param>
    /// <param name="counts">The expected number of rows in each.</param>
    /// <param name="needed">The fewest that give one its own parameters.</param>
    /// <param name="width">A component and a column → its width there.</param>
    public static IEnumerable<Footing> OfNormals(
        ValueList<NormalParameters> components,
        RealVector counts,
        int needed,
        Func<NormalParameters, int, Width> width
    ) =>
        components.Select(
            (own, k) =>
            {
                var d = own.Mean.Count;
                bool IsFarOutside(NormalParameters other) =>
                    Math.Sqrt(other.Covariance.Mahalanobis(own.Mean - other.Mean)) > Math.Sqrt(d) + ClearDistance;

                // The eigenvalues of W · pooled · Wᵀ are the pooled variances in units of the component's own.
                double Thinness()
                {
                    var pooled = components
                        .Select((other, c) => counts[c] / counts.Sum() * other.Covariance.Matrix)
                        .Aggregate((a, b) => a + b);
                    var w = own.Covariance.Whitener;
                    return (w * pooled * w.Transpose()).SymmetricEigen().Values[^1];
                }

                return new Footing(k, counts[k], needed, [.. Enumerable.Range(0, d).Select(j => width(own, j))], () =>
                    components.Where((_, c) => c != k).All(IsFarOutside) ? null : Thinness()
                );
            }
        );

    /// <summary>
    /// Why the component is an artefact, if it is. It serves where the size is fixed, and no criterion is at work.
    /// </summary>
    public IEnumerable<Warning> Warnings(double allRows, ComponentNoun noun)
    {
        var spare = Math.Round(Rows) - Needed;

        // Picking m rows out of n costs the likelihood about m log(n e / m), and thinness gains it m/2 times its log.
        bool PaysForItsRows(double? thinness) => thinness > Math.Pow(Math.E * allRows / Rows, 2);

        var reason =
            spare <= 0 || (spare == 1 && Thinness() is not null)
                ? Invariant($"rests on {Rows:F1} rows, barely enough to estimate it")
            : Rows < FewRows * Needed && PaysForItsRows(Thinness())
                ? Invariant($"rests on {Rows:F1} rows and is far thinner than the others")
            : Array.Find(Widths, width => width.IsOnOneValue) is { } narrow
                ? $"is narrower than the rounding of {narrow.Column}"
            : null;
        if (reason is not null)
            yield return new Warning(
                WarningKind.Spurious,
                $"{noun.Numbered(Component)} {reason}, so this maximum may be spurious."
            ).WithRemedies(Remedy.UsePrior, new("use fewer of them"));
    }
}

/// <summary>A component's variance in one column, beside the grid to which that column's values are rounded.</summary>
/// <param name="Column">The column's name.</param>
/// <param name="Step">The least gap between its values.</param>
/// <param name="Variance">The component's variance.</param>
/// <param name="GivenOthers">
/// The same given the other columns, which shows a component on a slanting line of the grid.
/// </param>
/// <param name="OfColumn">The variance of the whole column.</param>
internal sealed record Width(string Column, double Step, double Variance, double GivenOthers, double OfColumn)
{
    /// <summary>The variance of a rounding error, in squared steps (Sheppard's correction).</summary>
    private const double OfRounding = 1.0 / 12;

    /// <summary>A column that nearly always has one value does not make all its components too narrow.</summary>
    public bool IsOnOneValue => Variance < Math.Min(OfRounding * Step * Step, OfColumn / 2);

    /// <summary>
    /// Step × the sum of a normal density over the grid, when its mean is on that. Probabilities would total one, so
    /// this is the factor by which the density flatters each row. Each form has the terms that matter on its side.
    /// </summary>
    public double TotalOnGrid
    {
        get
        {
            var variance = GivenOthers / (Step * Step);
            return variance < 1 / Math.Tau
                ? (1 + 2 * Math.Exp(-0.5 / variance)) / Math.Sqrt(Math.Tau * variance)
                : 1 + 2 * Math.Exp(-2 * Math.PI * Math.PI * variance);
        }
    }
}

/// <summary>Measures widths against a table's columns.</summary>
internal static class Widths
{
    public static Width WidthOf(this Dataset data, int column, double variance, double givenOthers) =>
        new(
            data.Names[column],
            data.StepBeside(column, Math.Sqrt(givenOthers)),
            variance,
            givenOthers,
            data.Summary().Variances[column]
        );
}
