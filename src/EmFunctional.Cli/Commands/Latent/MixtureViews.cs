namespace EmFunctional.Cli;

/// <summary>
/// Scatter plots of a normal mixture with its ellipses. A few columns are shown in all their pairs. Many are shown in
/// the plane that best separates the components, and in the pairs that do.
/// </summary>
internal sealed class MixtureViews
{
    /// <summary>Four columns make six pairs, which is as many as a page shows well.</summary>
    private const int MostColumnsInAllPairs = 4;

    private const int PairsAmongMany = 3;

    /// <summary>Differences of spread count this much, so they decide only where the means cannot.</summary>
    private const double WeightOfSpreads = 1e-6;

    private readonly MixtureParameters<NormalParameters> parameters;
    private readonly ValueList<string> names;
    private readonly RealVector[] rows;
    private readonly ValueList<int> labels;

    /// <summary>The mixture's mean.</summary>
    private readonly RealVector centre;

    /// <summary>The mean of the components' covariances.</summary>
    private readonly RealMatrix within;

    /// <summary>The covariance of the components' means.</summary>
    private readonly RealMatrix between;

    public MixtureViews(MixtureParameters<NormalParameters> parameters, Dataset data, ValueList<int> labels)
    {
        this.parameters = parameters;
        names = data.Names;
        rows = [.. Enumerable.Range(0, data.RowCount).Select(data.Row)];
        this.labels = labels;

        centre = parameters.Components.Select((own, k) => parameters.Weights[k] * own.Mean).Aggregate((a, b) => a + b);
        within = Average(own => own.Covariance.Matrix);
        between = Average(own => RealMatrix.Outer(own.Mean - centre, own.Mean - centre));
    }

    private bool HasOneComponent => parameters.Components.Count == 1;

    private IEnumerable<(int X, int Y)> Pairs =>
        from x in Enumerable.Range(0, names.Count)
        from y in Enumerable.Range(x + 1, names.Count - x - 1)
        select (x, y);

    public IEnumerable<Figure> Figures()
    {
        if (names.Count <= MostColumnsInAllPairs)
            return Pairs.Select(OfPair);

        var bestPairs = Pairs.OrderByDescending(Interest).Take(PairsAmongMany).Select(OfPair);
        return HasOneComponent ? bestPairs : bestPairs.Prepend(OfSeparatingPlane());
    }

    private RealMatrix Average(Func<NormalParameters, RealMatrix> matrix) =>
        parameters.Components.Select((own, k) => parameters.Weights[k] * matrix(own)).Aggregate((a, b) => a + b);

    /// <summary>tr(W⁻¹ B) in two columns, for W within and B between; with one component, their correlation.</summary>
    private double Interest((int X, int Y) pair)
    {
        var (x, y) = pair;
        var correlation = within[x, y] / Math.Sqrt(within[x, x]) / Math.Sqrt(within[y, y]);
        if (HasOneComponent)
            return Math.Abs(correlation);

        double Scaled(int i, int j) => between[i, j] / Math.Sqrt(within[i, i]) / Math.Sqrt(within[j, j]);
        return (Scaled(x, x) + Scaled(y, y) - 2 * correlation * Scaled(x, y)) / (1 - correlation * correlation);
    }

    private Figure OfPair((int X, int Y) pair)
    {
        var selection = RealMatrix.Generate(2, names.Count, (axis, j) => j == (axis == 0 ? pair.X : pair.Y) ? 1 : 0);
        var points = rows.Select(row => RealVector.Of(row[pair.X], row[pair.Y]));
        return Draw(selection, RealVector.Of(0, 0), points, [names[pair.X], names[pair.Y]]);
    }

    /// <summary>
    /// Fisher's first two discriminants, the leading eigenvectors of B in units of W. Two components have only one, and
    /// the other is then the direction in which their spreads differ most.
    /// </summary>
    private Figure OfSeparatingPlane()
    {
        var whitener = Covariance.FromMatrix(within).OrThrow().Whitener;
        RealMatrix Whitened(RealMatrix matrix) => whitener * matrix * whitener.Transpose();
        RealMatrix Squared(RealMatrix matrix) => matrix * matrix;

        var ofSpreads = Average(own => Squared(Whitened(own.Covariance.Matrix - within)));
        var (_, directions) = (Whitened(between) + WeightOfSpreads * ofSpreads).SymmetricEigen();
        var leading = RealMatrix.Generate(2, names.Count, (axis, j) => directions[j, names.Count - 1 - axis]);

        var projection = leading * whitener;
        var origin = projection * centre;
        var points = rows.Select((row, i) => projection * Completed(row, labels[i]) - origin);
        var figure = Draw(projection, origin, points, ["direction 1", "direction 2"]);
        return figure with
        {
            Caption = "The two directions that best separate the components, with ellipses that hold 95%",
        };
    }

    /// <summary>A missing value stands at its conditional mean in the row's component. Noise has none.</summary>
    private RealVector Completed(RealVector row, int label) =>
        row.Any(double.IsNaN) && label < parameters.Components.Count
            ? parameters.Components[label].Given(row).Mean
            : row;

    private Figure Draw(RealMatrix projection, RealVector origin, IEnumerable<RealVector> points, string[] axisNames)
    {
        (RealVector, Covariance) Ellipse(NormalParameters component)
        {
            var shape = projection * component.Covariance.Matrix * projection.Transpose();
            return (projection * component.Mean - origin, Covariance.FromMatrix(shape).OrThrow());
        }

        var plane = Dataset.FromRows(points).WithNames(axisNames);
        return EllipsePlot.Of(plane, _ => labels, parameters.Components.Select(Ellipse));
    }
}
