namespace EmFunctional.Models;

/// <summary>
/// The sums of a regression y = Bz + e, kept about the residuals of some coefficients B. Sums of y itself would cancel
/// when the residuals are small, as they are when a variance goes to zero.
/// </summary>
/// <param name="Count">The number of terms.</param>
/// <param name="Coefficients">B.</param>
/// <param name="Inputs">Σ z zᵀ.</param>
/// <param name="Cross">Σ e zᵀ.</param>
/// <param name="Squares">Σ e eᵀ.</param>
internal sealed record ResidualMoments(
    double Count,
    RealMatrix Coefficients,
    RealMatrix Inputs,
    RealMatrix Cross,
    RealMatrix Squares
)
{
    /// <summary>The same sums about other coefficients, whose residuals are e + (B − B′) z.</summary>
    public ResidualMoments About(RealMatrix coefficients)
    {
        if (coefficients == Coefficients)
            return this;

        var change = Coefficients - coefficients;
        var cross = Cross + change * Inputs;
        var squares = Squares + change * Cross.Transpose() + cross * change.Transpose();
        return new(Count, coefficients, Inputs, cross, Semidefinite.Symmetric(squares));
    }

    public ResidualMoments Merge(ResidualMoments other)
    {
        var theirs = other.About(Coefficients);
        return new(
            Count + theirs.Count,
            Coefficients,
            Inputs + theirs.Inputs,
            Cross + theirs.Cross,
            Squares + theirs.Squares
        );
    }

    public ResidualMoments Scale(double factor) =>
        new(factor * Count, Coefficients, factor * Inputs, factor * Cross, factor * Squares);

    /// <summary>For z = (x, 1), the same residuals with x − shift in place of x.</summary>
    public ResidualMoments WithInputsLess(RealVector shift)
    {
        var k = shift.Count;
        var identity = RealMatrix.Identity(k + 1);
        var move = RealMatrix.Outer([.. shift, 0], identity.Row(k));
        var map = identity - move;
        return new(
            Count,
            Coefficients * (identity + move),
            map * Inputs * map.Transpose(),
            Cross * map.Transpose(),
            Squares
        );
    }
}
