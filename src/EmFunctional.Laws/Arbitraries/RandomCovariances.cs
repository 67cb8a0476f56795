using FsCheck;
using FsCheck.Fluent;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>Draws covariances up to a condition number, and shrinks them towards the identity.</summary>
internal sealed class RandomCovariances(int dimension, double condition)
{
    /// <summary>Beyond this ratio, rounding leaves the smallest eigenvalue fewer than about six digits.</summary>
    public const double LargestCondition = 1e10;

    /// <summary>Correlations up to this are dropped and not halved, so that shrinking ends.</summary>
    private const double NegligibleCorrelation = 0.05;

    public Arbitrary<Covariance> Arbitrary => Arb.From(Generators.From(Draw), Shrink);

    /// <summary>Σ = U Λ Uᵀ, where U is a random orthogonal matrix and the eigenvalues fall geometrically.</summary>
    private Covariance Draw(Random random)
    {
        var noise = Matrix<double>.Build.Dense(dimension, dimension, (_, _) => Normal.Sample(random, 0, 1));
        var axes = noise.QR().Q;

        var ratio = Math.Pow(condition, random.NextDouble());
        var largest = Math.Exp(random.NextDouble() - 0.5);
        double Eigenvalue(int i) => largest * Math.Pow(ratio, -(double)i / Math.Max(1, dimension - 1));
        var eigenvalues = Matrix<double>.Build.Diagonal(dimension, dimension, Eigenvalue);

        return Covariance.FromMatrix((axes * eigenvalues).TransposeAndMultiply(axes)).OrThrow();
    }

    /// <summary>The simplest candidate comes first, and only those simpler than the covariance are offered.</summary>
    private IEnumerable<Covariance> Shrink(Covariance covariance)
    {
        var worthHalving = StrongestCorrelation(covariance) > NegligibleCorrelation;

        var identity = Covariance.FromMatrix(RealMatrix.Identity(dimension)).OrThrow();
        var diagonal = ScaleCorrelations(covariance, 0);
        var weaker = worthHalving ? ScaleCorrelations(covariance, 0.5) : diagonal;

        Covariance[] candidates = [identity, diagonal, weaker];
        return candidates.Distinct().TakeWhile(candidate => !candidate.Equals(covariance));
    }

    private double StrongestCorrelation(Covariance sigma)
    {
        var correlations =
            from i in Enumerable.Range(0, dimension)
            from j in Enumerable.Range(0, i)
            select Math.Abs(sigma[i, j]) / Math.Sqrt(sigma[i, i] * sigma[j, j]);
        return correlations.DefaultIfEmpty().Max();
    }

    private Covariance ScaleCorrelations(Covariance sigma, double factor)
    {
        var scaled = RealMatrix.Generate(dimension, dimension, (i, j) => i == j ? sigma[i, j] : factor * sigma[i, j]);
        return Covariance.FromMatrix(scaled).OrThrow();
    }
}
