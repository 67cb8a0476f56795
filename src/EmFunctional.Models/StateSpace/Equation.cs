namespace EmFunctional.Models;

/// <summary>The two halves of a state-space model. Each is a regression on z = (x, 1).</summary>
internal enum Equation
{
    /// <summary>The next state, with the coefficients [A 0] and the covariance Q.</summary>
    State,

    /// <summary>The values, with the coefficients [C d] and the covariance R.</summary>
    Observation,
}

/// <summary>Reads and writes the parameters an equation at a time.</summary>
internal static class Equations
{
    public static readonly Equation[] Both = [Equation.State, Equation.Observation];

    public static RealMatrix Coefficients(this StateSpaceParameters p, Equation equation) =>
        equation == Equation.State ? Beside(p.Transition, new double[p.States]) : Beside(p.Observation, p.Offset);

    public static RealMatrix CovarianceOf(this StateSpaceParameters p, Equation equation) =>
        equation == Equation.State ? p.StateCovariance : p.NoiseCovariance;

    public static StateSpaceParameters WithCoefficients(this StateSpaceParameters p, Equation equation, RealMatrix b) =>
        equation == Equation.State
            ? p with
            {
                Transition = b[.., ..^1],
            }
            : p with
            {
                Observation = b[.., ..^1],
                Offset = b.Column(p.States),
            };

    public static StateSpaceParameters WithCovariance(
        this StateSpaceParameters p,
        Equation equation,
        RealMatrix value
    ) => equation == Equation.State ? p with { StateCovariance = value } : p with { NoiseCovariance = value };

    /// <summary>A matrix with one more column.</summary>
    public static RealMatrix Beside(RealMatrix matrix, RealVector column) =>
        RealMatrix.Generate(matrix.RowCount, matrix.ColumnCount + 1, (i, j) =>
            j < matrix.ColumnCount ? matrix[i, j] : column[i]
        );
}
