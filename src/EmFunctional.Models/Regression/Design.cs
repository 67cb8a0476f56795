namespace EmFunctional.Models;

/// <summary>
/// How coefficients give the responses' mean: offset + W z, where z is a unit's features. Both parts are linear in the coefficients,
/// so the moments of (z, y) are sufficient.
/// </summary>
internal abstract class Design(int responses, ValueList<string> labels)
{
    public int Responses => responses;

    /// <summary>The coefficients' names.</summary>
    public ValueList<string> Labels => labels;

    public abstract (RealVector Offset, RealMatrix Loadings) Mean(RealVector beta);

    /// <summary>A unit's design matrix, from its features.</summary>
    public abstract RealMatrix Matrix(RealVector features);

    /// <summary>Generalised least squares: β = (Σ XᵀV⁻¹X)⁻¹ Σ XᵀV⁻¹y.</summary>
    public abstract Either<EmError, RealVector> Solve(Moments joint, Covariance covariance);
}

/// <summary>Every response on an intercept and the same predictors. Least squares is then the same for any covariance.</summary>
internal sealed class SharedDesign(ValueList<string> responses, Dataset predictors)
    : Design(
        responses.Count,
        [
            .. responses.SelectMany(response =>
                LeastSquares.Labels(predictors).Select(predictor => $"{response},{predictor}")
            ),
        ]
    )
{
    private readonly ValueList<string> names = predictors.Names;

    private int Size => names.Count + 1;

    public override (RealVector Offset, RealMatrix Loadings) Mean(RealVector beta) =>
        (
            RealVector.Generate(Responses, a => beta[a * Size]),
            RealMatrix.Generate(Responses, names.Count, (a, j) => beta[a * Size + j + 1])
        );

    public override RealMatrix Matrix(RealVector features) => RealMatrix.Generate(Responses, Labels.Count, (a, j) => j
                / Size
            != a
                ? 0
            : j % Size == 0 ? 1
            : features[j % Size - 1]);

    public override Either<EmError, RealVector> Solve(Moments joint, Covariance covariance) =>
        LeastSquares.Solve(joint, names).Map(rows => RealVector.Of(rows.AsSpan()));
}

/// <summary>A matrix for each unit, whose entries, row after row, are its features.</summary>
internal sealed class UnitDesign(int responses, ValueList<string> labels) : Design(responses, labels)
{
    private int Size => Labels.Count;

    public override (RealVector Offset, RealMatrix Loadings) Mean(RealVector beta) =>
        (
            new double[Responses],
            RealMatrix.Generate(Responses, Responses * Size, (a, j) => j / Size == a ? beta[j % Size] : 0)
        );

    public override RealMatrix Matrix(RealVector features) =>
        RealMatrix.Of(Responses, Size, features.AsSpan()[..(Responses * Size)]);

    public override Either<EmError, RealVector> Solve(Moments joint, Covariance covariance)
    {
        var raw = joint.ScatterAbout(new double[joint.Mean.Count]);
        double Weighted(int j, Func<int, int> other) =>
            Enumerable
                .Range(0, Responses)
                .Sum(a =>
                    Enumerable.Range(0, Responses).Sum(b => covariance.Precision[a, b] * raw[a * Size + j, other(b)])
                );
        return Covariance
            .FromMatrix(RealMatrix.Generate(Size, Size, (j, l) => Weighted(j, b => b * Size + l)), Labels)
            .MapLeft(LeastSquares.Unusable)
            .Map(normal => normal.Precision * RealVector.Generate(Size, j => Weighted(j, b => Responses * Size + b)));
    }
}
