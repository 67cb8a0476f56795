using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

// The two matrices that approach the observed information in large samples, when the model is right. When it is wrong,
// the first is still the variance of the score, and so is the middle of the sandwich.
public sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>The empirical information Σ sᵢsᵢᵀ, over the scores sᵢ of the rows.</summary>
    internal Matrix<double> Empirical() =>
        PriorCurvature()
        + new ScoreVariance(ScoresOfRows(Model.Pieces, Basis), Basis.Dimension, WeightKind.Counts).Matrix;

    /// <summary>The model's expected information, taken from the values to the basis.</summary>
    internal Matrix<double> Expected() => Basis.InBasis(Model.Pieces.ExpectedInformation!(Estimate)) + PriorCurvature();

    /// <summary>
    /// The variance of the score, for the sandwich. The scores sum to zero, so with no more rows than parameters it is
    /// singular, and would claim that something is known exactly.
    /// </summary>
    internal ScoreVariance VarianceOfScore(DifferenceBasis<TParams> basis)
    {
        var scores = ScoresOfRows(Model.WithScoredRows.Pieces, basis);
        var variance = new ScoreVariance(scores, basis.Dimension, Model.Pieces.WeightsAre());
        if (variance.Rows > basis.Dimension)
            return variance;

        var message =
            $"Sandwich errors need more independent rows, groups or sequences than the {basis.Dimension} free "
            + $"parameters, and there are {Text.Number(variance.Rows)}.";
        throw new EmException(new EmError.InvalidData(message));
    }

    /// <summary>Beside a variance of zero, a row's own log-likelihood keeps the digits that Q loses.</summary>
    private IEnumerable<Weighted<Vector<double>>> ScoresOfRows(
        Pieces<TParams, TStats> pieces,
        DifferenceBasis<TParams> basis
    )
    {
        if (pieces.RowLogLikelihoods is not null && (!HasSmoothQ || IsBesideEdge))
            return SlopesOfRowLogLikelihoods(pieces, basis);
        if (HasSmoothQ)
            return RowScores(pieces, basis);

        const string Cause = "Beside a variance of zero or a singular covariance, Q gives no scores for the rows.";
        var missing = new EmError.MissingPiece(Cause, Piece.Rows);
        throw new EmException(missing.WithRemedies(new("add WithRowLogLikelihoods"), new("use the bootstrap")));
    }

    /// <summary>By Fisher's identity, a row's score is the slope of Q for its own statistics.</summary>
    private IEnumerable<Weighted<Vector<double>>> RowScores(
        Pieces<TParams, TStats> pieces,
        DifferenceBasis<TParams> basis
    )
    {
        // Any part of Q that does not scale with the statistics belongs to no row.
        var ofNoRows = Monoid<TStats>.Derived is { } monoid
            ? CompleteScore(monoid.Scale(atEstimate.Statistics, 0), basis)
            : Vector<double>.Build.Dense(basis.Dimension);

        Vector<double> Score(TStats statistics) => CompleteScore(statistics, basis) - ofNoRows;
        Vector<double> MeanScore(ValueList<Weighted<TStats>> completions) =>
            completions.Select(one => one.Weight * Score(one.Value)).Aggregate((sum, term) => sum + term);

        if (pieces.Rows is { } rows)
            return rows(Estimate).Select(row => Weighted.Of(Score(row.Value), row.Weight));
        return pieces.Completions!(Estimate).Select(row => Weighted.Of(MeanScore(row.Value), row.Weight));
    }

    private IEnumerable<Weighted<Vector<double>>> SlopesOfRowLogLikelihoods(
        Pieces<TParams, TStats> pieces,
        DifferenceBasis<TParams> basis
    )
    {
        var ofRows = pieces.RowLogLikelihoods!;
        Vector<double> LogLikelihoods(TParams parameters)
        {
            EmResult.ThrowIfCancelled(Cancellation);
            return Vector<double>.Build.DenseOfEnumerable(ofRows(parameters).Select(row => row.Value));
        }

        var slopes = basis.Jacobian(LogLikelihoods);
        return ofRows(Estimate).Select((row, i) => Weighted.Of(slopes.Row(i), row.Weight));
    }
}
