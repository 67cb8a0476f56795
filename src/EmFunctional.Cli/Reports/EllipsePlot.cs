namespace EmFunctional.Cli;

/// <summary>The first two columns, under a contour of each fitted distribution that holds 95% of it.</summary>
internal static class EllipsePlot
{
    /// <summary>The share of a distribution that lies outside its ellipse.</summary>
    public const double ShareOutside = 0.05;

    /// <summary>The 95% point of χ² with two degrees of freedom: the squared radius for a normal.</summary>
    private const double NormalSquaredRadius = 5.991;

    /// <summary>Enough straight pieces for an ellipse to look smooth.</summary>
    private const int Segments = 100;

    /// <summary>The plot of one distribution, with all rows in one colour.</summary>
    public static Figure Of(
        Dataset data,
        RealVector centre,
        Covariance shape,
        double squaredRadius = NormalSquaredRadius
    ) => Of(data, rows => new int[rows.RowCount], [(centre, shape)], squaredRadius);

    /// <summary>The plot of several distributions, with each row in the colour of its own.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="classify">Some of the rows → the distribution of each, from 0. One with no ellipse is grey.</param>
    /// <param name="ellipses">The centre and shape of each distribution.</param>
    /// <param name="squaredRadius">The squared Mahalanobis distance of the contours.</param>
    public static Figure Of(
        Dataset data,
        Func<Dataset, IReadOnlyList<int>> classify,
        IEnumerable<(RealVector Centre, Covariance Shape)> ellipses,
        double squaredRadius = NormalSquaredRadius
    )
    {
        var plot = new Plot(data.Names[0], data.Names[1]);

        var shown = Dataset.FromRows(Plot.RowsToDraw(data.RowCount).Select(data.Row));
        var labels = classify(shown);
        var count = ellipses.Count();
        plot.AddClasses(shown.Column(0).Zip(shown.Column(1)), labels, count, "component");

        foreach (var (k, ellipse) in ellipses.Index())
            plot.AddLine(Contour(ellipse.Centre, ellipse.Shape, Math.Sqrt(squaredRadius)), Plot.Colour(k));

        return plot.ToFigure($"{data.Names[1]} against {data.Names[0]}, with ellipses that hold 95%");
    }

    /// <summary>The points μ + Lz, where L is the Cholesky factor of the shape and z goes round a circle.</summary>
    private static IEnumerable<(double X, double Y)> Contour(RealVector centre, Covariance shape, double radius)
    {
        var cholesky = shape.Cholesky;
        for (var i = 0; i <= Segments; i++)
        {
            var (sin, cos) = Math.SinCos(2 * Math.PI * i / Segments);
            var z0 = radius * cos;
            var z1 = radius * sin;

            var x = centre[0] + cholesky[0, 0] * z0;
            var y = centre[1] + cholesky[1, 0] * z0 + cholesky[1, 1] * z1;
            yield return (x, y);
        }
    }
}
