namespace EmFunctional.Models;

/// <summary>
/// The distribution of a series' first state, where it is not diffuse. It is either given, or stationary: that of a
/// series that has always been running, with the mean zero and the covariance P = A P Aᵀ + Q.
/// </summary>
internal sealed class FirstState
{
    /// <summary>So many doublings sum 2⁴⁰ steps, which is enough for a root within 1e-10 of one.</summary>
    private const int MostDoublings = 40;

    /// <summary>A, A², A⁴ and so on, until what they add to P is rounding. A given start has none.</summary>
    private readonly List<RealMatrix> powers;

    private FirstState(RealVector mean, RealMatrix covariance, List<RealMatrix> powers)
    {
        Mean = mean;
        Covariance = covariance;
        this.powers = powers;
    }

    public RealVector Mean { get; }

    public RealMatrix Covariance { get; }

    /// <summary>Null for a diffuse start.</summary>
    /// <exception cref="EmException">The start is stationary, and the transition has no such distribution.</exception>
    public static FirstState? Of(StateSpaceParameters p)
    {
        if (p.Initial is { } given)
            return new(given.Mean, given.Covariance.Matrix, []);
        if (!p.IsStationary)
            return null;

        const string Message = "The transition has a root of modulus 1 or more, so the series cannot be stationary.";
        var unstable = new EmError.InvalidParameters(Message).WithRemedies(StateSpace.UseFixedStart);
        return Stationary(p.Transition, p.StateCovariance) ?? throw new EmException(unstable);
    }

    /// <summary>
    /// P = Σ Aʲ Q (Aʲ)ᵀ, with the number of terms doubled at each step. Null if it does not converge.
    /// </summary>
    public static FirstState? Stationary(RealMatrix transition, RealMatrix disturbances)
    {
        var covariance = disturbances;
        List<RealMatrix> powers = [transition];
        while (powers.Count <= MostDoublings && double.IsFinite(covariance.Diagonal().Sum()))
        {
            var term = powers[^1] * covariance * powers[^1].Transpose();
            if (Semidefinite.IsNegligible(term, beside: covariance, Formulas.Epsilon))
                return new(new double[transition.RowCount], Semidefinite.Symmetric(covariance), powers);

            covariance += term;
            powers.Add(powers[^1] * powers[^1]);
        }
        return null;
    }

    /// <summary>
    /// Λ = Σ (Aʲ)ᵀ W Aʲ. A function with the slope ½ W in a stationary P has the slope ½ Λ in Q, and Λ A P in A.
    /// </summary>
    public RealMatrix ThroughThePast(RealMatrix w) =>
        Semidefinite.Symmetric(powers.Aggregate(w, (sum, power) => sum + power.Transpose() * sum * power));

    /// <summary>
    /// The first states' part of Q, which is −½ (m log |P| + tr P⁻¹ Σ x xᵀ) for m series, and the Λ of its slope.
    /// </summary>
    /// <exception cref="EmException">Some state has no variance.</exception>
    public (double Q, RealMatrix Slope) Density(ResidualMoments starts)
    {
        var squares = starts.About(0 * starts.Coefficients).Squares;
        var regular = EmFunctional.Covariance.FromMatrix(Semidefinite.Definite(Covariance)).OrThrow();
        var w = regular.Precision * (squares - starts.Count * Covariance) * regular.Precision;
        return (-0.5 * (starts.Count * regular.LogDeterminant + regular.Precision.Dot(squares)), ThroughThePast(w));
    }
}
