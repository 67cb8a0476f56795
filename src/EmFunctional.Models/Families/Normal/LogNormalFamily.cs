namespace EmFunctional.Models;

/// <summary>The normal family on the logarithms of the values. The density of x is that of log x, over x.</summary>
internal sealed record LogNormalFamily : NormalFamily
{
    public LogNormalFamily(CovarianceStructure? structure)
        : base(structure, "lognormal") { }

    internal override bool FillsSpace => false;

    internal override Observations Observations => Data.Observations;

    /// <summary>−Σ log x, over each row's values.</summary>
    private double[] LogJacobians { get; init; } = [];

    internal override Either<EmError, Family<NormalParameters>> AdaptTo(Dataset data) =>
        Encode(data).Bind(base.AdaptTo);

    internal override OpenPass Passes(ValueList<NormalParameters> components, PartStatistics? centred = null)
    {
        var open = base.Passes(components, centred);
        return random => new Pass(open(random), LogJacobians);
    }

    internal override RealVector Mean(NormalParameters component, RealVector like) =>
        RealVector.Generate(component.Mean.Count, j => Math.Exp(component.Mean[j] + component.Covariance[j, j] / 2));

    internal override RealVector Draw(NormalParameters component, RealVector like, Random random) =>
        [.. base.Draw(component, like, random).Select(Math.Exp)];

    /// <summary>
    /// It is the values that are rounded, and near its median m a component has m² times the variance of the
    /// logarithms.
    /// </summary>
    private protected override Width WidthOf(NormalParameters component, int column)
    {
        var scale = Math.Exp(2 * component.Mean[column]);
        return Data.WidthOf(
            column,
            scale * component.Covariance[column, column],
            scale / component.Covariance.Precision[column, column]
        );
    }

    private protected override Either<EmError, Dataset> Encode(Dataset rows) =>
        from positive in rows.Require(x => x > 0, "positive")
        select rows.WithColumns(
            positive.Map((x, _) => Math.Log(x)).Columns,
            [.. rows.Names.Select(name => $"log({name})")]
        );

    private protected override Either<EmError, Family<NormalParameters>> Prepared()
    {
        double[] sums =
        [
            .. Enumerable.Range(0, Encoded.RowCount).Select(i => -Encoded.Row(i).Where(double.IsFinite).Sum()),
        ];
        return base.Prepared()
            .Map(Family<NormalParameters> (ready) => (LogNormalFamily)ready with { LogJacobians = sums });
    }

    private sealed class Pass(BlockPass ofLogs, double[] logJacobians) : CompositePass(ofLogs.Totals.Length, ofLogs)
    {
        public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
        {
            ofLogs.LogDensities(offsets, output);
            for (var k = 0; k < Totals.Length; k++)
                output.Add(k, logJacobians.AsSpan(From, Count));
        }
    }
}
