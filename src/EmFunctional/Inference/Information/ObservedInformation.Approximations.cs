using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

// The two matrices that approach the observed information in large samples, when the model is right.
internal sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>The empirical information Σ sᵢsᵢᵀ, over the scores sᵢ of the rows.</summary>
    public Matrix<double> Empirical()
    {
        var ofNoRows = ScoreOfNoRows();
        var information = PriorCurvature();
        foreach (var (rowScore, weight) in RowScores())
        {
            EmResult.ThrowIfCancelled(cancellation);
            var score = rowScore - ofNoRows;
            information += weight * score.OuterProduct(score);
        }
        return information;
    }

    /// <summary>The model's expected information, taken from the values to the basis.</summary>
    public Matrix<double> Expected() => Basis.InBasis(Model.Pieces.ExpectedInformation!(Estimate)) + PriorCurvature();

    /// <summary>Any part of Q that does not scale with the statistics belongs to no row.</summary>
    private Vector<double> ScoreOfNoRows() =>
        Monoid<TStats>.Derived is { } monoid
            ? CompleteScore(monoid.Scale(atEstimate.Statistics, 0))
            : Vector<double>.Build.Dense(Basis.Dimension);

    private IEnumerable<Weighted<Vector<double>>> RowScores()
    {
        if (Model.Pieces.Rows is { } rows)
            return rows(Estimate).Select(row => Weighted.Of(CompleteScore(row.Value), row.Weight));
        return Model.Pieces.Completions!(Estimate).Select(row => Weighted.Of(MeanScore(row.Value), row.Weight));
    }

    private Vector<double> MeanScore(ValueList<Weighted<TStats>> completions) =>
        completions.Select(one => one.Weight * CompleteScore(one.Value)).Aggregate((sum, term) => sum + term);
}
