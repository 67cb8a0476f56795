namespace EmFunctional.Cli;

/// <summary>
/// The pictures of a mixture against its covariates. Each row has the colour of its likeliest component.
/// </summary>
/// <param name="table">The fitted rows.</param>
/// <param name="shown">Those that are drawn.</param>
/// <param name="prediction">What the fit says of those.</param>
/// <param name="describe">What it says of any rows, or null.</param>
internal sealed class CovariatePlots(
    LatentTable table,
    Dataset shown,
    MixturePrediction prediction,
    Func<Dataset, MixturePrediction?> describe
)
{
    /// <summary>Only the first few covariates of each kind get a plot each, which keeps the page small.</summary>
    private const int MostPlottedCovariates = 2;

    /// <summary>Enough for a curve to look smooth.</summary>
    private const int CurvePoints = 100;

    /// <summary>A curve is drawn up to this share of the responses' range beyond them.</summary>
    private const double MarginOfCurves = 0.25;

    private string ResponseTitle => table.Response + (table.Trials is null ? "" : " per trial");

    private RealVector Observed =>
        field ??= table.Trials is { } trials
            ? [.. shown.Column(0).Zip(shown.Select(trials).Column(0), (y, n) => y / n)]
            : shown.Column(0);

    public IEnumerable<Figure> Regressions() => FirstOf(table.Predictors).Select(Regressions);

    public IEnumerable<Figure> Weights() => FirstOf(table.Covariates).Select(Weights);

    public Figure[] Agreement()
    {
        // Noise has no mean.
        var fitted = RealVector.Generate(shown.RowCount, row =>
            prediction.Means.Row(row).Append(prediction.Fitted[row]).ElementAt(prediction.Labels[row])
        );

        return AgreementPlot.Of(ResponseTitle, fitted.Zip(Observed, AgreementPlot.Row.Exact));
    }

    private IEnumerable<string> FirstOf(string[] covariates) =>
        covariates is []
            ? []
            : new CovariateSweep(table.Data.Select(covariates), table.Rows.Has).Names.Take(MostPlottedCovariates);

    private Figure Regressions(string predictor)
    {
        var plot = new Plot(predictor, ResponseTitle);
        plot.AddClasses(
            shown.Select(predictor).Column(0).Zip(Observed),
            prediction.Labels,
            prediction.Weights.ColumnCount,
            "component"
        );
        AddCurves(plot, predictor, along => WithinSight(along.Means), areNamed: false);

        var others =
            table.Predictors.Length > 1 || table.Offset is not null ? ", with the other covariates at their means" : "";
        return plot.ToFigure($"Each component's regression on {predictor}{others}");
    }

    private Figure Weights(string concomitant)
    {
        var plot = new Plot(concomitant, "weight");
        AddCurves(plot, concomitant, along => along.Weights, areNamed: true);

        var others = table.Covariates.Length > 1 ? ", with the other concomitants at their means" : "";
        return plot.ToFigure($"Each component's weight against {concomitant}{others}");
    }

    /// <summary>Leaves a gap where a curve is far from every response, so that it does not squash the plot.</summary>
    private RealMatrix WithinSight(RealMatrix means)
    {
        double[] observed = [.. Observed.Where(double.IsFinite).DefaultIfEmpty()];
        var margin = MarginOfCurves * (observed.Max() - observed.Min());
        var low = observed.Min() - margin;
        var high = observed.Max() + margin;

        double Shown(double mean) => low <= mean && mean <= high ? mean : double.NaN;
        return RealMatrix.Generate(means.RowCount, means.ColumnCount, (i, k) => Shown(means[i, k]));
    }

    /// <summary>
    /// A curve for each component, as one covariate crosses its range and the others stay at their means.
    /// </summary>
    private void AddCurves(Plot plot, string name, Func<MixturePrediction, RealMatrix> heights, bool areNamed)
    {
        var values = table.Data.Select(name).Column(0);
        var grid = MathNet.Numerics.Generate.LinearSpaced(CurvePoints, values.Min(), values.Max());

        string[] covariates =
        [
            .. table.Predictors.Union(table.Covariates).Union(table.Offset is { } offset ? [offset] : []),
        ];
        var swept = new CovariateSweep(table.Data.Select(covariates), table.Rows.Has).Along(name, grid);
        IEnumerable<double> Column(string own) =>
            Array.IndexOf(covariates, own) is >= 0 and var j ? swept.Column(j) : grid.Select(_ => double.NaN);

        if (describe(Dataset.FromColumns(shown.Names.Select(Column)).WithNames(shown.Names)) is not { } along)
            return;
        var curves = heights(along);
        for (var k = 0; k < curves.ColumnCount; k++)
            plot.AddLine(grid.Zip(curves.Column(k)), Plot.Colour(k), name: areNamed ? $"component {k + 1}" : null);
    }
}
