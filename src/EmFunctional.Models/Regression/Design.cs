namespace EmFunctional.Models;

/// <summary>
/// How coefficients give the responses' mean: Xβ = offset + W z, where z is a unit's features. Both parts are linear in
/// the coefficients, so the moments of (z, y) are sufficient.
/// </summary>
internal abstract class Design(int responses, ValueList<string> labels)
{
    /// <summary>The number of responses of a unit.</summary>
    public int Responses => responses;

    /// <summary>The coefficients' names.</summary>
    public ValueList<string> Labels => labels;

    /// <summary>The offset, and the loadings W, which have a row for each response and a column a feature.</summary>
    public abstract (RealVector Offset, RealMatrix Loadings) Mean(RealVector beta);

    /// <summary>A unit's design matrix X, from its features.</summary>
    public abstract RealMatrix Matrix(RealVector features);

    /// <summary>Generalised least squares: β = (Σ XᵀV⁻¹X)⁻¹ Σ XᵀV⁻¹y.</summary>
    public abstract Either<EmError, RealVector> Solve(Moments joint, Covariance covariance);

    /// <summary>The slopes of a function in β, from those in the offset and the loadings.</summary>
    public abstract RealVector Slopes(RealVector inOffset, RealMatrix inLoadings);

    /// <summary>Whether a coefficient enters a response's mean in any of the units.</summary>
    public abstract bool BearsOn(int coefficient, int response, Dataset joint);

    /// <summary>In how many independent ways some coefficients can move a response's means over the units.</summary>
    public abstract int Rank(int response, int[] coefficients, Dataset joint);

    /// <summary>The responses, after any features that are columns with names of their own.</summary>
    public virtual Dataset NamedColumns(Dataset joint, Dataset y) => y;

    /// <summary>Ends the step that is running, unless the parameters have this design's shape.</summary>
    public void ExpectShapeOf(RegressionParameters p)
    {
        Formulas.RequireCount(p.Coefficients.Count, Labels.Count, "coefficients");
        Formulas.RequireCount(p.Covariance.Dimension, Responses, "responses");
    }

    /// <summary>Rows of features and then responses, with the distribution of the missing responses.</summary>
    public IncompleteRows Rows(Dataset joint, RegressionParameters p) =>
        new(joint, p.Covariance, i => Matrix(joint.Row(i)) * p.Coefficients);

    /// <summary>A unit's responses, drawn from N(Xβ, V).</summary>
    public RealVector DrawResponses(Random random, RealVector features, RegressionParameters p) =>
        Draw.Normal(random, Matrix(features) * p.Coefficients, p.Covariance);
}

/// <summary>
/// Every response on an intercept and the same predictors. Least squares is then the same for any covariance.
/// </summary>
internal sealed class SharedDesign(ValueList<string> responses, Dataset predictors)
    : Design(responses.Count, CoefficientLabels(responses, predictors))
{
    private readonly ValueList<string> predictorNames = predictors.Names;

    /// <summary>Each response has its own run of coefficients: the intercept, then a slope a predictor.</summary>
    private int PerResponse => predictorNames.Count + 1;

    public override (RealVector Offset, RealMatrix Loadings) Mean(RealVector beta)
    {
        var intercepts = RealVector.Generate(Responses, a => beta[a * PerResponse]);
        var slopes = RealMatrix.Generate(Responses, predictorNames.Count, (a, j) => beta[a * PerResponse + j + 1]);
        return (intercepts, slopes);
    }

    /// <summary>A response's row has (1, z) at its own coefficients, and zero elsewhere.</summary>
    public override RealMatrix Matrix(RealVector features)
    {
        double Entry(int response, int coefficient)
        {
            var (owner, place) = Math.DivRem(coefficient, PerResponse);
            if (owner != response)
                return 0;
            return place == 0 ? 1 : features[place - 1];
        }

        return RealMatrix.Generate(Responses, Labels.Count, Entry);
    }

    public override Either<EmError, RealVector> Solve(Moments joint, Covariance covariance) =>
        LeastSquares.Solve(joint, predictorNames).Map(rows => RealVector.Of(rows.AsSpan()));

    public override RealVector Slopes(RealVector inOffset, RealMatrix inLoadings) =>
        [.. inOffset.SelectMany((ofIntercept, a) => inLoadings.Row(a).Prepend(ofIntercept))];

    public override bool BearsOn(int coefficient, int response, Dataset joint) => coefficient / PerResponse == response;

    public override int Rank(int response, int[] coefficients, Dataset joint) =>
        coefficients.Count(c => BearsOn(c, response, joint));

    public override Dataset NamedColumns(Dataset joint, Dataset y) =>
        joint.WithColumns(joint.Columns, [.. predictorNames, .. y.Names]);

    private static ValueList<string> CoefficientLabels(ValueList<string> responses, Dataset predictors)
    {
        var labels =
            from response in responses
            from predictor in LeastSquares.Labels(predictors)
            select $"{response},{predictor}";
        return [.. labels];
    }
}

/// <summary>A matrix for each unit, whose entries, row after row, are its features.</summary>
internal sealed class UnitDesign(int responses, ValueList<string> labels) : Design(responses, labels)
{
    /// <summary>The number of entries in a unit's matrix.</summary>
    public int Features => Responses * Coefficients;

    private int Coefficients => Labels.Count;

    /// <summary>There is no offset, and a response loads β on its own row of the unit's matrix.</summary>
    public override (RealVector Offset, RealMatrix Loadings) Mean(RealVector beta)
    {
        double Loading(int response, int feature)
        {
            var (row, column) = Math.DivRem(feature, Coefficients);
            return row == response ? beta[column] : 0;
        }

        return (new double[Responses], RealMatrix.Generate(Responses, Features, Loading));
    }

    public override RealMatrix Matrix(RealVector features) =>
        RealMatrix.Of(Responses, Coefficients, features.AsSpan()[..Features]);

    public override Either<EmError, RealVector> Solve(Moments joint, Covariance covariance)
    {
        var crossProducts = joint.ScatterAbout(new double[joint.Mean.Count]);

        // Σ over the units of (column j of X)ᵀ V⁻¹ w, where entry b of w stands at placeOf(b) in the moments.
        double WeightedProduct(int j, Func<int, int> placeOf)
        {
            var responses = Enumerable.Range(0, Responses);
            double Term(int a, int b) => covariance.Precision[a, b] * crossProducts[PlaceOfX(a, j), placeOf(b)];
            return responses.Sum(a => responses.Sum(b => Term(a, b)));
        }

        var xVx = RealMatrix.Generate(Coefficients, Coefficients, (j, l) => WeightedProduct(j, b => PlaceOfX(b, l)));
        var xVy = RealVector.Generate(Coefficients, j => WeightedProduct(j, PlaceOfY));

        return Covariance
            .FromMatrix(xVx, Labels)
            .MapLeft(LeastSquares.BlamePredictors)
            .Map(normal => normal.Precision * xVy);
    }

    public override RealVector Slopes(RealVector inOffset, RealMatrix inLoadings) =>
        RealVector.Generate(Coefficients, c => Enumerable.Range(0, Responses).Sum(a => inLoadings[a, PlaceOfX(a, c)]));

    public override bool BearsOn(int coefficient, int response, Dataset joint) =>
        joint.Columns[PlaceOfX(response, coefficient)].Any(entry => entry != 0);

    public override int Rank(int response, int[] coefficients, Dataset joint)
    {
        var columns = Array.ConvertAll(coefficients, c => joint.Columns[PlaceOfX(response, c)]);
        var products = RealMatrix.Generate(columns.Length, columns.Length, (i, j) =>
            FixedOrderSum.Dot(columns[i], columns[j])
        );
        return Semidefinite.Independent(products).Length;
    }

    private int PlaceOfX(int response, int coefficient) => response * Coefficients + coefficient;

    private int PlaceOfY(int response) => Features + response;
}
