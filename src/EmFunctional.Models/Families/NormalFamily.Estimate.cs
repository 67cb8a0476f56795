using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

// The M-step and the posterior draw for each covariance structure. With no prior, Ψ and the extra degrees of freedom are zero.
internal sealed partial class NormalFamily
{
    internal override Either<EmError, ValueList<NormalParameters>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        Prior? prior,
        Random? random = null
    )
    {
        var (niw, d) = (prior as NormalInverseWishartPrior, columns.Count);
        Moments Shrunk(Moments own) => niw?.Shrink(own) ?? own;

        // The covariance of components that share one, from their summed scatter.
        Either<EmError, Covariance> Spread(IReadOnlyList<Moments> sharing)
        {
            var (n, scatter) = (
                sharing.Sum(own => own.Weight),
                sharing.Select(own => Shrunk(own).Scatter).Aggregate((a, b) => a + b)
            );
            var (nu, means) = niw is null ? (0, 0) : (niw.DegreesOfFreedom, sharing.Count);
            double Psi(int j) => niw?.Scale[j, j] ?? 0;
            double Variance(double sum, double rows, int modes) =>
                random is not null
                    ? sum / Gamma.Sample(random, (nu + rows) / 2, 0.5)
                    : sum / (rows + (niw is null ? 0 : nu + 2 + modes));

            if (IsDiagonal)
            {
                var common =
                    structure == CovarianceStructure.Spherical
                        ? Variance(Enumerable.Range(0, d).Sum(j => scatter[j, j] + Psi(j) / d), n * d, d)
                        : (double?)null;
                return Formulas.Spread(
                    RealMatrix.FromDiagonal(
                        RealVector.Generate(d, j => common ?? Variance(scatter[j, j] + Psi(j), n, 1))
                    ),
                    sharing[0].Mean,
                    columns
                );
            }
            if (niw is null)
                return Formulas.Spread(scatter / n, sharing[0].Mean, columns);
            return random is null
                ? Covariance.FromMatrix((scatter + niw.Scale.Matrix) / (n + nu + d + 1 + means), columns)
                : Covariance
                    .FromMatrix(scatter + niw.Scale.Matrix, columns)
                    .Bind(scale => EmFunctional.Draw.InverseWishart(random, n + nu, scale));
        }

        NormalParameters With(Moments own, Covariance covariance) =>
            new(
                random is null
                    ? Shrunk(own).Mean
                    : Shrunk(own).Mean
                        + EmFunctional.Draw.Normal(random, new double[d], covariance) / Math.Sqrt(Shrunk(own).Weight),
                covariance
            );

        return structure == CovarianceStructure.Tied
            ? Spread(moments)
                .MapLeft(error =>
                    error with
                    {
                        Message = $"The shared covariance collapsed. {error.Message} Use a prior, or fewer components.",
                    }
                )
                .Bind(shared => Each(moments, own => With(own, shared)))
            : Each(moments, own => Spread([own]).Map(covariance => With(own, covariance)));
    }
}
