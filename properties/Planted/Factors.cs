using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties.Planted;

/// <summary>
/// Factor analysis of centred rows, x = Λz + noise. The loadings are identified only up to a rotation, and on few rows
/// a uniqueness often ends at zero.
/// </summary>
public sealed class Factors(RealMatrix covariance, int rows, Factors.Slip slip)
{
    public enum Slip
    {
        None,
        EstepLacksTheFactorsCovariance,
        UniquenessUsesTheOldLoadings,
        LastUniquenessIsNeverUpdated,
    }

    public sealed record Parameters(RealMatrix Loadings, [Positive] RealVector Uniquenesses);

    /// <summary>The expected means of x zᵀ and of z zᵀ.</summary>
    public sealed record Products(RealMatrix Cross, RealMatrix OfFactors);

    public static Cases Small(Slip slip) => Of(columns: 5, factors: 2, rows: 40, slip);

    /// <summary>It has fifty parameters.</summary>
    public static Cases Large(Slip slip) => Of(columns: 10, factors: 4, rows: 200, slip);

    private static Cases Of(int columns, int factors, int rows, Slip slip)
    {
        RealMatrix Gaussian(Random random, int height, int width) =>
            RealMatrix.Generate(height, width, (_, _) => Normal.Sample(random, 0, 1));

        var covariances = Generators.Create(random =>
        {
            var x =
                Gaussian(random, rows, factors) * Gaussian(random, factors, columns) + Gaussian(random, rows, columns);
            return x.Transpose() * x / rows;
        });
        var starts = Generators.Create(random => new Parameters(
            Gaussian(random, columns, factors),
            RealVector.Generate(columns, _ => 1 + random.NextDouble())
        ));
        return Cases.Create(covariances, covariance => new Factors(covariance, rows, slip).ToModel(), starts);
    }

    private static Covariance Symmetric(RealMatrix matrix) =>
        Covariance.FromMatrix((matrix + matrix.Transpose()) / 2).OrThrow();

    private Model<Parameters, Products> ToModel() => Model.Create<Parameters, Products>(Estep, Mstep).WithQ(Q);

    private Expectation<Products> Estep(Parameters p)
    {
        var (lambda, psi) = p;
        var noise = RealMatrix.Generate(psi.Count, psi.Count, (i, j) => i == j ? psi[i] : 0);
        var sigma = Symmetric(lambda * lambda.Transpose() + noise);

        var regression = lambda.Transpose() * sigma.Precision;
        var unexplained = RealMatrix.Identity(lambda.ColumnCount) - regression * lambda;
        var cross = covariance * regression.Transpose();
        var ofFactors = regression * cross + (slip == Slip.EstepLacksTheFactorsCovariance ? 0 : 1) * unexplained;

        var logLikelihood = -rows * (sigma.LogDeterminant + (sigma.Precision * covariance).Diagonal().Sum()) / 2;
        return Expectation.Of(new Products(cross, ofFactors), logLikelihood);
    }

    private Parameters Mstep(Products s, Parameters current)
    {
        var lambda = s.Cross * Symmetric(s.OfFactors).Precision;
        var used = slip == Slip.UniquenessUsesTheOldLoadings ? current.Loadings : lambda;
        var last = lambda.RowCount - 1;

        double Uniqueness(int j) =>
            slip == Slip.LastUniquenessIsNeverUpdated && j == last
                ? current.Uniquenesses[j]
                : MeanSquaredResidual(s, used, j);
        return new(lambda, RealVector.Generate(lambda.RowCount, Uniqueness));
    }

    private double Q(Products s, Parameters p) =>
        -rows * p.Uniquenesses.Select((psi, j) => Log(psi) + MeanSquaredResidual(s, p.Loadings, j) / psi).Sum() / 2;

    private double MeanSquaredResidual(Products s, RealMatrix lambda, int column)
    {
        var loadings = lambda.Row(column);
        return covariance[column, column]
            - 2 * loadings.Dot(s.Cross.Row(column))
            + loadings.Dot(s.OfFactors * loadings);
    }
}
